import { expect, test } from "./support/fixtures";
import { repositoryPath } from "./support/repository";

const picture = (name: string) => repositoryPath(`programs/auphics/${name}.png`);

const PRINT_CORNER = "^PRINT $$[<111111111111<];";

test("a dropped picture is read, and the sounds have captions", async ({ playground, page }) => {
  await playground.visit("auphics/shapes");
  await playground.drop(picture("shapes/square"));
  await expect(page.locator("#saving")).toHaveText("Kept in this browser");
  await playground.run();
  await playground.expectPrinted("square\n");
  await expect(playground.captions).toHaveText(Array.from("SQUARE", (letter) => `letter ${letter}`));
});

test("a drawn picture is read, and survives a reload", async ({ playground, page }) => {
  await playground.visit("auphics/shapes");
  await playground.button("Clear").click();
  const pad = await page.locator("#pad").boundingBox();
  if (!pad) throw new Error("the pad is not shown");
  for (let step = 0; step <= 32; step++) {
    const angle = (step / 32) * 2 * Math.PI;
    await page.mouse.move(
      pad.x + pad.width * (0.5 + Math.cos(angle) / 3),
      pad.y + pad.height * (0.5 + Math.sin(angle) / 3),
    );
    if (step === 0) await page.mouse.down();
  }
  await page.mouse.up();
  await expect(page.locator("#saving")).toHaveText("Kept in this browser");

  await playground.reload();
  await playground.run();
  await expect(playground.output).toHaveText("circle");
});

test("each further picture is asked for", async ({ playground }) => {
  await playground.visitWith("auphics", PRINT_CORNER.repeat(4));
  await playground.run();
  await playground.button("Use this picture").click();
  await expect(playground.output).toHaveText("255");
  await expect(playground.status).toHaveText("Waiting for a picture");
  await playground.choose("Choose a file", picture("truth-machine/dark"));
  await expect(playground.output).toHaveText("255\n0");
  await playground.button("Use this picture").click();
  await expect(playground.output).toHaveText("255\n0\n0");
  await playground.button("No picture").click();
  await expect(playground.status).toHaveText("Ended in an error");
});

test("a file that is no picture is named, and the run goes on waiting", async ({ playground }) => {
  await playground.visitWith("auphics", PRINT_CORNER);
  await playground.run();
  await expect(playground.status).toHaveText("Waiting for a picture");
  await playground.drop({ name: "broken.png", buffer: Buffer.from("not a picture") });
  await expect(playground.notice).toContainText("broken.png");
  await playground.button("Use the picture “dark”").click();
  await playground.expectPrinted("0\n");
});

test("sounds reach the speakers, and Stop ends them", async ({ playground, page }) => {
  const peaks: number[] = [];
  await page.exposeFunction("hear", (peak: number) => peaks.push(peak));
  await page.addInitScript(() => {
    const start = Reflect.get(AudioBufferSourceNode.prototype, "start");
    AudioBufferSourceNode.prototype.start = function (...args) {
      const peak = this.buffer?.getChannelData(0).reduce((most, sample) => Math.max(most, sample), 0);
      (window as unknown as { hear(peak: unknown): void }).hear(peak);
      start.apply(this, args);
    };
  });
  await playground.visitWith("auphics", "@<1<; !<2<; _<1<;");
  await playground.run();
  await expect(playground.captions.first()).toHaveText("dog bark");
  await expect.poll(() => Math.max(...peaks)).toBeGreaterThan(0.05);
  await playground.button("Stop").click();
  await expect(playground.status).toHaveText("Stopped");
});
