/** The keyboard's side of a list of tabs: one stop for Tab, and the arrow keys within. */

function tabsOf(list: HTMLElement): HTMLElement[] {
  return [...list.querySelectorAll<HTMLElement>("[role=tab]")];
}

export function markSelected(list: HTMLElement, selected: number): void {
  for (const [index, tab] of tabsOf(list).entries()) {
    tab.ariaSelected = String(index === selected);
    tab.tabIndex = index === selected ? 0 : -1;
  }
}

export function onTabChosen(list: HTMLElement, choose: (index: number) => void): void {
  const indexOf = ({ target }: Event) => tabsOf(list).findIndex((tab) => tab.contains(target as Node));
  list.addEventListener("click", (event) => {
    if (indexOf(event) >= 0) choose(indexOf(event));
  });
  list.addEventListener("keydown", (event) => {
    const [index, count] = [indexOf(event), tabsOf(list).length];
    const next = { ArrowLeft: index + count - 1, ArrowRight: index + 1, Home: 0, End: count - 1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    choose(next % count);
    tabsOf(list)[next % count]?.focus();
  });
}
