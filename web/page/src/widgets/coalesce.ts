/**
 * Returns a function that asks for `task` to run. However often it is called, one run goes on at a
 * time, and one more follows if it was called meanwhile. So a slow task never builds up a queue.
 */
export function coalesce(task: () => Promise<void>): () => void {
  let isRunning = false;
  let isWanted = false;
  const request = () => {
    isWanted = isRunning;
    if (isRunning) return;
    isRunning = true;
    void task().finally(() => {
      isRunning = false;
      if (isWanted) request();
    });
  };
  return request;
}
