/** A gutter with how often each line ran. It takes no room until there are counts. */

import { RangeSet, StateEffect, StateField } from "@codemirror/state";
import { gutter, GutterMarker } from "@codemirror/view";

import type { LineCount } from "../engine";
import { create } from "../widgets/dom";

/** `highest` is that of all the files, so that their bars have one scale. */
export const setCounts = StateEffect.define<{ counts: readonly LineCount[]; highest: number }>();

class CountMarker extends GutterMarker {
  constructor(
    readonly count: number,
    readonly share: number,
  ) {
    super();
  }

  override toDOM(): Node {
    const element = create("div", { className: "count" }, this.count.toLocaleString("en"));
    element.style.setProperty("--share", `${100 * this.share}%`);
    return element;
  }
}

const markers = StateField.define<RangeSet<CountMarker>>({
  create: () => RangeSet.of([]),
  update(current, { effects, changes, newDoc }) {
    const profile = effects.find((effect) => effect.is(setCounts))?.value;
    if (!profile) return current.map(changes);
    const ranges = profile.counts
      .filter(({ line }) => line <= newDoc.lines)
      .map(({ line, count }) => new CountMarker(count, count / (profile.highest || 1)).range(newDoc.line(line).from));
    return RangeSet.of(ranges, true);
  },
});

export const countGutter = [markers, gutter({ class: "cm-counts", markers: (view) => view.state.field(markers) })];
