// The system's Chromium, for the browser tests and the screenshot.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const folders = (process.env.PATH ?? '').split(delimiter);
const names = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe'];
const candidates = [
  process.env.CHROMIUM_PATH,
  ...names.flatMap((name) => folders.map((folder) => join(folder, name))),
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
];

export const executablePath = candidates.find((path) => path && existsSync(path));

export function launch() {
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
    '--no-proxy-server',
    // Not even a name is looked up outside.
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  ];
  return chromium.launch({ executablePath, args });
}

/** A page with no internet: every request that is not to loopback fails, and is listed in `blocked`. */
export async function offlinePage(browser, options) {
  const context = await browser.newContext(options);
  const blocked = [];
  await context.route(
    ({ hostname }) => hostname !== '127.0.0.1',
    (route) => (blocked.push(route.request().url()), route.abort()),
  );
  return { page: await context.newPage(), blocked };
}
