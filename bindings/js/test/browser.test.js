import assert from "node:assert/strict";
import { existsSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

import { MODE_5, MODE_5_KEY, WIRED, frame, inCheckout, sample, textRecord, tool } from "./common.js";

const PAGE = inCheckout("bindings/js/mbus-decoder.html");
const { chromium } = createRequire(PAGE)("playwright-core");
const browser = await chromium.launch({
  executablePath: process.env.PATH.split(delimiter)
    .map((folder) => join(folder, "chromium"))
    .find(existsSync),
  args: ["--disable-gpu", "--disable-quic"],
});
after(() => browser.close());

/** A test of the page as opened from disk, which fails on any request, dialog or error as well. */
function pageTest(name, check, options = {}) {
  test(name, async () => {
    const page = await browser.newPage({ offline: true, ...options });
    page.setDefaultTimeout(120_000);
    const surprises = [];
    const address = pathToFileURL(PAGE).href;
    const isOwn = (url) => url === address || url.startsWith("blob:");
    page.on("request", (request) => isOwn(request.url()) || surprises.push(request.url()));
    page.on("dialog", (dialog) => surprises.push(dialog.message()) && dialog.dismiss());
    page.on("pageerror", (error) => surprises.push(error));
    page.on("console", (message) => surprises.push(message.text()));
    await page.goto(address);
    await summary(page, "2 meters, 7 values, 0 faults");
    await check(page);
    await page.close();
    assert.deepEqual(surprises, []);
  });
}

const summary = (page, text) => page.locator("#summary", { hasText: text }).waitFor();
const texts = (page, selector) => page.locator(selector).allTextContents();
const open = (page, name, content, field = "#files") =>
  page.setInputFiles(field, { name, mimeType: "text/plain", buffer: Buffer.from(content) });

async function saved(page, format) {
  await page.selectOption("#format", format);
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  return readFileSync(await download.path());
}

function reportOf(meters) {
  const [header, row] = sample("elvaco-2112.csv").toString("latin1").split("\r\n");
  const rows = Array.from({ length: meters }, (_, index) =>
    row.replace("12345678", String(10_000_000 + index)),
  );
  return Buffer.from([header, ...rows, ""].join("\r\n"), "latin1");
}

test("the page is under 1.5 MB", () => assert.ok(statSync(PAGE).size < 1_500_000));

pageTest("pointing at a value lights up its bytes, and the other way round", async (page) => {
  await page.getByRole("row", { name: "12.565" }).hover();
  assert.deepEqual(await texts(page, ".hex .lit"), ["04", "13", "15 31 00 00"]);
  await page.locator(".hex span", { hasText: "b6 76 00 00" }).hover();
  assert.deepEqual(await texts(page, "tr.lit td"), ["30390", "kWh"]);
  await page.getByRole("row", { name: "71.04" }).focus();
  assert.deepEqual(await texts(page, ".hex .lit"), ["02", "59", "c0 1b"]);
});

pageTest("a fault shows at its byte, and a key opens a telegram", async (page) => {
  await page.fill("#text", `${WIRED.replace(/9c16$/, "9d16")}\n${MODE_5}`);
  await summary(page, "2 faults");
  assert.equal((await texts(page, "mark"))[0], "9d");
  assert.match((await texts(page, ".fault")).join(), /^checksum at byte 45: .*missing-key/);
  await page.fill("#key", MODE_5_KEY.slice(1));
  await summary(page, "Nothing was read");
  assert.ok(!(await page.innerText("#cards")).includes(MODE_5_KEY.slice(1)));
  await page.fill("#key", MODE_5_KEY);
  await summary(page, "2 values, 1 fault");
});

pageTest("a dropped file is saved as the tool would write it", async (page) => {
  const text = sample("telegrams.hex").toString();
  const dataTransfer = await page.evaluateHandle((content) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([content], "telegrams.hex"));
    return transfer;
  }, text);
  await page.dispatchEvent("body", "drop", { dataTransfer });
  await open(page, "meters.csv", sample("meters.csv"), "#meters");
  await summary(page, "3 meters, 9 values, 0 faults");
  const meters = `--meters=${inCheckout("samples/meters.csv")}`;
  assert.deepEqual(await saved(page, "csv"), tool(["decode", "--format=csv", meters], text));
  assert.deepEqual(await saved(page, "json"), tool(["decode", "--format=json", meters], text));
  await page.selectOption("#format", "2102");
  await page.click("#save");
  await page.locator("#saved .fault", { hasText: "serial number" }).waitFor();
  await page.fill("#serial", "0016002609");
  await page.fill("#time", "2026-03-01T01:00:00");
  for (const template of ["2102", "2112", "csv-3", "json-2"]) {
    const expected = tool(
      ["report", `--template=${template}`, "--serial=0016002609", "--time=2026-03-01T01:00:00", meters],
      text,
    );
    assert.deepEqual(await saved(page, template), expected);
  }
});

pageTest("a report with a file for each meter offers each, or joins very many", async (page) => {
  await page.selectOption("#format", "2104");
  await page.fill("#serial", "1");
  await page.click("#save");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.locator("#saved button").last().click(),
  ]);
  assert.match(download.suggestedFilename(), /23456789/);
  const report = reportOf(300);
  await open(page, "many.csv", report);
  await summary(page, "300 meters");
  assert.deepEqual(await saved(page, "2104"), tool(["report", "--template=2104", "--serial=1"], report));
});

pageTest("hostile text stays text", async (page) => {
  const hostile = "</td><img src=x onerror=alert(1)><script>alert(2)</script>";
  await open(page, "meters.csv", `id;label\n12345678;${hostile}\n`, "#meters");
  await open(page, "<img src=x onerror=alert(3)>", `${frame(textRecord(hostile))}\n${hostile}\n`);
  await summary(page, "1 meter, 1 value");
  await page.getByText("Byte by byte").click();
  await page.locator(".listing", { hasText: hostile }).waitFor();
  await page.locator(".value").hover();
  assert.deepEqual(await texts(page, "bdi, .value"), [hostile, hostile]);
  assert.match(await page.innerText("#file-names"), /^<img/);
  assert.equal(await page.locator("img, main script").count(), 0);
});

pageTest("a report of 10 MB is read while the page goes on", async (page) => {
  const report = reportOf(100_000);
  assert.ok(report.length > 10_000_000);
  // A count of frames does not depend on the machine's speed as a time would: a blocked page draws none.
  await page.evaluate(() => {
    window.framesWhileReading = 0;
    const count = () => {
      if (document.getElementById("summary").textContent === "Reading…") window.framesWhileReading++;
      requestAnimationFrame(count);
    };
    setTimeout(count);
  });
  await open(page, "big.csv", report);
  await summary(page, "100,000 meters, 500,000 values, 0 faults");
  assert.ok((await page.evaluate(() => window.framesWhileReading)) > 15);
  assert.equal(await page.locator(".card").count(), 20);
  await page.click("#next");
  await page.getByRole("heading", { name: "10000020" }).waitFor();
  await page.fill("#filter", "10099999");
  await page.getByRole("heading", { name: "10099999" }).waitFor();
});

pageTest("a long paste is taken as a file", async (page) => {
  await page.locator("#text").selectText();
  await page.locator("#text").evaluate((field, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
  }, `${WIRED}\n`.repeat(2000));
  await summary(page, "1 meter, 10,000 values");
  assert.equal(await page.inputValue("#text"), "");
});

pageTest(
  "the page fits a phone, where a tap lights up the bytes",
  async (page) => {
    await page.getByRole("row", { name: "12.565" }).tap();
    assert.deepEqual(await texts(page, ".hex .lit"), ["04", "13", "15 31 00 00"]);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  },
  { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true },
);

test("a browser imports the installed package", async () => {
  const page = await browser.newPage();
  // The test answers each request itself, from the installed files.
  await page.route("**/*", (route) => {
    const path = new URL(route.request().url()).pathname;
    return route.fulfill(
      path === "/" ? { contentType: "text/html", body: "" } : { path: `node_modules/mbus${path}` },
    );
  });
  await page.goto("http://localhost/");
  const { exports } = JSON.parse(readFileSync("node_modules/mbus/package.json", "utf8"));
  const value = await page.evaluate(
    async ([entry, telegram, key]) => (await import(entry)).decode(telegram, { key }).records[0].value,
    [exports["."].default, MODE_5, MODE_5_KEY],
  );
  assert.equal(value, "12.565");
});
