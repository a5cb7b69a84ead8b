/** Wires the page's parts together. */

import { Editor } from "./editor/editor";
import { createEngine } from "./engine";
import { FIRST_LANGUAGE, firstDraft, Navigation } from "./navigation";
import { setUpOpening } from "./panels/opening";
import { setUpPrograms } from "./panels/programs";
import { setUpSaving } from "./panels/saving";
import { setUpSharing } from "./panels/sharing";
import { setUpSidePane } from "./panels/side-pane";
import { setUpTheme } from "./panels/theme";
import { Workspace } from "./project/workspace";
import { setUpMuting } from "./run/captions";
import { PicturePad } from "./run/picture-pad";
import { Runner } from "./run/runner";
import { setUpSettings } from "./run/settings-form";
import { setUpShortcuts } from "./shortcuts";
import { showError } from "./widgets/notice";

const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));
addEventListener("unhandledrejection", ({ reason }) => showError(`Something went wrong: ${messageOf(reason)}`));

// First, so that the WebAssembly loads while the page is set up.
const engine = createEngine();
engine.ready.catch((error: unknown) => showError(`The compiler could not be loaded: ${messageOf(error)}`));

const workspace = new Workspace(firstDraft(FIRST_LANGUAGE));
const navigation = new Navigation(workspace);
const pad = new PicturePad(engine, workspace);
const runner = new Runner(engine, workspace, new Editor(engine, workspace), pad);
setUpTheme();
setUpMuting(engine);
setUpSettings(workspace);
setUpSidePane(engine, workspace, runner);
setUpPrograms(workspace, navigation);
setUpOpening(engine, workspace, navigation, pad);
setUpSaving(engine, workspace);
setUpSharing(workspace);
setUpShortcuts(runner);

// Nothing else runs unasked: this is the page's own hello world, and never a link or saved work.
const isFirstVisit = await navigation.start();
if (isFirstVisit) runner.run({ profile: false });
