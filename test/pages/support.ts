import { afterAll, onTestFinished, test } from 'vitest';
import { executablePath, launch, offlinePage } from '../../scripts/chromium.js';
import { available } from '../support/tools.js';

export const browserTest = test.skipIf(!available(executablePath, 'Chromium, on the PATH or in CHROMIUM_PATH'));

let browser;
afterAll(async () => (await browser)?.close());

/** A page that can reach loopback alone, with the script errors and policy violations that it meets. */
export async function openPage(options = {}) {
  const { page, blocked } = await offlinePage(await (browser ??= launch()), options);
  onTestFinished(() => page.context().close());
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
  return { page, blocked, faults };
}

export const overflowOf = (page) =>
  page.evaluate(() => document.documentElement.scrollWidth - document.documentElement.clientWidth);
