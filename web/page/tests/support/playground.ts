/** The page, as a visitor uses it. */

import { readFileSync } from "node:fs";

import { expect, type Locator, type Page } from "@playwright/test";

interface Upload {
  name: string;
  buffer: Buffer;
}

export class Playground {
  readonly page: Page;
  readonly url: string;
  readonly source: Locator;
  readonly output: Locator;
  readonly status: Locator;
  readonly reports: Locator;
  readonly notice: Locator;
  readonly title: Locator;
  readonly programs: Locator;
  readonly captions: Locator;
  readonly problems: Locator;
  readonly line: Locator;

  constructor(page: Page, url: string) {
    this.page = page;
    this.url = url;
    this.source = page.locator("#source .cm-content");
    this.output = page.locator("#output");
    this.status = page.locator("#status");
    this.reports = page.locator("#reports");
    this.notice = page.locator("#notices");
    this.title = page.locator("#title");
    this.programs = page.locator("#programs");
    this.captions = page.locator(".caption");
    this.problems = page.locator("#problem-summary");
    this.line = page.getByLabel("A line of input");
  }

  button(name: string | RegExp): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  tab(name: string): Locator {
    return this.page.getByRole("tab", { name });
  }

  /** Loads the page afresh, and waits until the compiler has checked its program. */
  async visit(fragment = ""): Promise<void> {
    await this.page.goto("about:blank");
    await this.page.goto(fragment === "" ? this.url : `${this.url}#${fragment}`);
    await expect(this.problems).not.toBeEmpty();
  }

  async reload(): Promise<void> {
    // The browser's own reload may come before it has heard that the page changed its URL.
    await Promise.all([
      this.page.waitForEvent("load"),
      this.page.evaluate(() => void setTimeout(() => location.reload())),
    ]);
    await expect(this.problems).not.toBeEmpty();
  }

  /** Replaces the text of the file that is shown. */
  async write(text: string): Promise<void> {
    await this.source.focus();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  async visitWith(language: "auphics" | "asic" | "brainfuck", text: string): Promise<void> {
    await this.visit(language);
    await this.write(text);
  }

  async run(): Promise<void> {
    await this.button("Run").click();
  }

  /** Waits for the run to finish, and compares its output exactly. */
  async expectPrinted(text: string): Promise<void> {
    await expect(this.status).toContainText("Finished");
    expect(await this.output.textContent()).toBe(text);
  }

  async choose(button: string, ...files: (string | Upload)[]): Promise<void> {
    const chooser = this.page.waitForEvent("filechooser");
    await this.button(button).click();
    const uploads = files.map((file) => ({ mimeType: "application/octet-stream", ...toUpload(file) }));
    await (await chooser).setFiles(uploads);
  }

  async drop(file: string | Upload): Promise<void> {
    const { name, buffer } = toUpload(file);
    const dataTransfer = await this.page.evaluateHandle(
      ({ name, bytes }) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([Uint8Array.from(bytes)], name));
        return transfer;
      },
      { name, bytes: [...buffer] },
    );
    await this.source.dispatchEvent("drop", { dataTransfer });
  }

  async download(button: Locator): Promise<Upload> {
    const started = this.page.waitForEvent("download");
    await button.click();
    const download = await started;
    return { name: download.suggestedFilename(), buffer: readFileSync(await download.path()) };
  }

  /** The bytes of one of the files that the Save dialog offers. */
  async save(name: string): Promise<Buffer> {
    await this.button("Save").click();
    const file = await this.download(this.page.locator("#formats").getByText(name, { exact: true }));
    expect(file.name).toBe(name);
    return file.buffer;
  }

  /** The fragment of a link to the open program. */
  async share(): Promise<string> {
    await this.button("Share").click();
    const link = this.page.getByRole("textbox", { name: "Link" });
    const [base, fragment = ""] = (await link.inputValue()).split("#");
    expect(base).toBe(this.url);
    await this.button("Close").click();
    return fragment;
  }
}

function toUpload(file: string | Upload): Upload {
  return typeof file === "string" ? { name: file.replace(/^.*[/\\]/, ""), buffer: readFileSync(file) } : file;
}
