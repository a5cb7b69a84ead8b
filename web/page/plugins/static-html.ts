/**
 * Puts the icons and the reference in index.html when the page is built, so that the page needs no
 * Markdown parser.
 *
 * In `reference/*.md`, the line `<!-- tables: docs/upl.md#A program -->` stands for the tables in
 * that section of the manual, or without a `#` in all of that page. So they are written once.
 */

import { readFileSync } from "node:fs";

import { Marked } from "marked";
import type { Plugin } from "vite";

const LANGUAGES = ["auphics", "asic", "upl", "brainfuck"];

const markdown = new Marked({
  renderer: {
    link({ href, tokens }) {
      const text = this.parser.parseInline(tokens);
      // The manual's links are to pages that the site does not have.
      return /^(https:|licenses)/.test(href) ? `<a href="${href}" target="_blank">${text}</a>` : text;
    },
  },
});

function read(path: string): string {
  return readFileSync(new URL(`../${path}`, import.meta.url), "utf8");
}

function tablesIn(page: string, section: string | undefined): string {
  let heading = "";
  const tables = markdown.lexer(read(`../../${page}`)).filter((token) => {
    if (token.type === "heading") heading = String(token.text);
    return token.type === "table" && (section === undefined || heading === section);
  });
  if (tables.length === 0) throw new Error(`the reference needs a table from ${page}#${section ?? ""}`);
  return tables.map(({ raw }) => raw).join("\n\n");
}

function render(name: string): string {
  const text = read(`reference/${name}.md`).replace(
    /<!-- tables: (.*?)(?:#(.*))? -->/g,
    (_, page: string, section?: string) => tablesIn(page, section),
  );
  return markdown.parse(text, { async: false });
}

export function staticHtml(): Plugin {
  const reference = () =>
    LANGUAGES.map((language) => `<div data-for="${language}">${render(language)}</div>`).join("") + render("page");
  return {
    name: "static-html",
    transformIndexHtml: (html) =>
      html.replace("<!-- reference -->", reference).replace("<!-- icons -->", () => read("icons.svg")),
  };
}
