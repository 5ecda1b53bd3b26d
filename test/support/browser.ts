import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { findHelper } from '../../src/host/helpers.js';

const QUIET = ['--disable-quic', '--disable-background-networking', '--disable-component-update', '--disable-sync'];

/** Starts the Chromium on PATH for this test file. Returns what opens a file in it; an error or a request fails the test. */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    const executablePath = findHelper('chromium');
    expect(executablePath, 'chromium on PATH').toBeDefined();
    browser = await chromium.launch({ executablePath, args: QUIET });
  });
  afterAll(() => browser?.close());

  return async (file, options = {}) => {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, offline: true, ...options });
    page.setDefaultTimeout(120_000);
    const url = pathToFileURL(file).href;
    const trouble = [];
    page.on('pageerror', (error) => trouble.push(error.message));
    page.on('console', (message) => trouble.push(message.text()));
    page.on('request', (request) => request.url() === url || trouble.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(trouble).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}
