// MIXLABEL_PROGRAM must have the feature `live`.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { faults } from "./judge.js";
import { folder, launch, layoutAtRest, mixlabel, PHONE, read, smallestText, watchedPage, write } from "./support.js";

const TEXTS = [
  "</script><script>window.broken=1</script>",
  '"><img src=x onerror=window.broken=1>',
  "{{script}} <!-- &amp;",
];

test("a live page works from disk with no network, keeps texts as texts, and has its licences", async (context) => {
  write(
    "names.csv",
    `id,text\n${TEXTS.map((text, index) => `${index + 1},"${text.replaceAll('"', '""')}"`).join("\n")}`,
  );
  mixlabel(
    "model demo:spheres-3 --names names.csv --live -o live.html",
    "--title",
    TEXTS[0],
    "--caption",
    TEXTS[1],
    "--credit",
    TEXTS[2],
  );
  const browser = await launch();
  context.after(() => browser.close());
  const url = pathToFileURL(join(folder, "live.html")).href;
  const page = await watchedPage(browser, url, { ...PHONE, offline: true });
  await page.goto(url);

  const layout = await layoutAtRest(page);
  assert.deepEqual(faults(layout), []);
  assert.deepEqual(await page.getByRole("application").getByRole("button").allTextContents(), TEXTS);
  assert.deepEqual(await page.locator("main > :is(h1, p)").allTextContents(), TEXTS);
  assert.equal(await page.title(), TEXTS[0]);
  assert.equal(await page.evaluate(() => window.broken), undefined);
  assert.deepEqual(
    await page.evaluate(() => [document.documentElement.scrollWidth, document.documentElement.scrollHeight]),
    [390, 844],
  );
  assert((await smallestText(page)) >= 12);
  assert.deepEqual(page.problems, []);
  for (const holder of [
    "three.js authors",
    "Arseny Kapoulkine",
    "glam",
    "serde_json",
    "Permission is hereby granted",
  ]) {
    assert(read("live.html").includes(holder), holder);
  }
});

test("beside an orbit, the page is the live one", () => {
  mixlabel("model demo:spheres-3 --size 200x150 --orbit 3 --live -o orbit.html -o orbit.gif");
  assert.equal(read("orbit.html").toString().split("<mixlabel-model").length, 2);
});

test("with --play, the page plays as it opens", () => {
  const line = "model demo:spheres-3 --size 200x150 --explode 1 --live -o apart.html";
  for (const [flags, plays] of [
    ["", false],
    [" --play --fps 1", true],
  ]) {
    mixlabel(line + flags);
    assert.equal(read("apart.html").includes(" autoplay></mixlabel-model>"), plays);
  }
});
