import { deflateSync } from "node:zlib";

import { expect, test } from "./support/fixtures";
import { Playground } from "./support/playground";

function fragmentOf(json: unknown): string {
  return `program=${deflateSync(JSON.stringify(json)).toString("base64url")}`;
}

function asic(text: string) {
  return { title: "linked", language: "asic", files: [{ name: "main.asic", text }], settings: {}, binaries: {} };
}

test("a link carries a program to a new visitor, and does not run by itself", async ({ playground, page, browser }) => {
  await playground.visitWith("asic", "input n\nprint n ÷ 3");
  await page.getByRole("textbox", { name: "Input", exact: true }).fill("2");
  await page.getByRole("radio", { name: "decimal" }).check();
  const fragment = await playground.share();

  const stranger = new Playground(await browser.newPage(), playground.url);
  await stranger.visit(fragment);
  // A run would have set the status before the compiler's first answer, which `visit` waits for.
  await expect(stranger.status).toBeEmpty();
  await expect(stranger.notice).toContainText("only when you press Run");
  await stranger.reload();
  await expect(stranger.status).toBeEmpty();
  await stranger.run();
  await stranger.expectPrinted("2/3\n");
  await stranger.page.close();
});

test("a link carries libraries, a picture and assets", async ({ playground }) => {
  await playground.visit("auphics/shapes");
  await playground.visit(await playground.share());
  await playground.run();
  await expect(playground.output).toHaveText("triangle");

  await playground.visit("upl/liftoff");
  const archive = await playground.save("liftoff.upl");
  await playground.visit(await playground.share());
  expect(await playground.save("liftoff.upl")).toEqual(archive);
});

test("a link leaves the visitor's own work, even once it is edited", async ({ playground, page }) => {
  await playground.visitWith("asic", "print 1 // mine");
  await playground.visit(fragmentOf(asic("print 2")));
  await expect(playground.source).toHaveText("print 2");
  await playground.button(/^Back to your/).click();
  await expect(playground.source).toHaveText("print 1 // mine");

  // This time without loading the page again.
  await page.goto(`${playground.url}#${fragmentOf(asic("print 2"))}`);
  await expect(playground.source).toHaveText("print 2");
  await playground.write("print 3");
  await playground.reload();
  await expect(playground.source).toHaveText("print 3");
  await playground.programs.click();
  await page.locator("#saved-programs").getByText("digits-of-i").click();
  await expect(playground.source).toHaveText("print 1 // mine");
});

test("a damaged link says so, and leaves the visitor's work open", async ({ playground }) => {
  const whole = fragmentOf(asic("print 2"));
  const twice = asic("").files.flatMap((file) => [file, file]);
  const links: [fragment: string, message: string][] = [
    [whole.slice(0, -2), "damaged"],
    [whole.slice(0, 40), "damaged"],
    [whole.slice(0, 40) + (whole[40] === "A" ? "B" : "A") + whole.slice(41), "damaged"],
    [`${whole})`, "damaged"],
    ["program=", "damaged"],
    [whole.slice(3), "names no program"],
    ["asic/nothing", "names no program"],
    [fragmentOf(null), "does not hold a program"],
    [fragmentOf({ ...asic(""), language: "constructor" }), "does not hold a program"],
    [fragmentOf({ ...asic(""), files: [] }), "does not hold a program"],
    [fragmentOf({ ...asic(""), language: "auphics", files: twice }), "does not hold a program"],
    [fragmentOf({ ...asic(""), settings: { digits: -1 } }), "does not hold a program"],
    [fragmentOf({ ...asic(""), binaries: { bytecode: "AAAA" } }), "does not hold a program"],
    [fragmentOf(asic(" ".repeat(20 << 20))), "too large"],
  ];
  await playground.visitWith("asic", "print 1 // mine");
  for (const [fragment, message] of links) {
    await playground.visit(fragment);
    await expect(playground.notice).toContainText(message);
    await expect(playground.source).toHaveText("print 1 // mine");
    await expect(playground.status).toBeEmpty();
  }
});

test("markup stays text, in a program, its names, its messages and its output", async ({ playground, page }) => {
  const markup = "<img src=x onerror=document.title=1><b>b</b>";
  const files = [{ name: markup, text: `,[.,] ${markup}` }];
  const settings = { input: markup, endOfInput: "zero" };
  await playground.visit(fragmentOf({ title: markup, language: "brainfuck", files, settings, binaries: {} }));
  await expect(playground.title).toHaveText(markup);
  await expect(playground.tab(markup)).toBeVisible();
  await playground.run();
  await expect(playground.output).toContainText(markup);

  await playground.write(`[ ${markup}`);
  await expect(page.locator("#problems")).toContainText(markup);
  await playground.run();
  await expect(playground.reports).toContainText(`[ ${markup}`);
  await playground.tab("Bytecode").click();
  await expect(page.locator("#bytecode")).toContainText(markup);
  for (const button of [playground.programs, playground.button("Save")]) {
    await button.click();
    await expect(page.getByRole("dialog")).toContainText(markup);
    await page.keyboard.press("Escape");
  }
  await expect(page.locator("b, img[src=x]")).toHaveCount(0);

  await playground.visitWith("asic", `// ${markup}\nf(#x) = 1\nf(1)`);
  for (const key of ["Home", "ControlOrMeta+i"]) await page.keyboard.press(key);
  await expect(page.locator(".hover")).toContainText("onerror");
  await expect(page.locator("b, img[src=x]")).toHaveCount(0);
});
