import { createHash } from 'node:crypto';
import type { PageData } from './data.js';

/** The files of `browser/`, which scripts/build-page.js bundles and the build writes in here. */
declare const PAGE_ASSETS: { readonly script: string; readonly style: string; readonly body: string };

/** One HTML file with all that it needs. Its policy lets nothing be fetched, and no script run but ours. */
export function formatPage(data: PageData): string {
  const { script, style, body } = PAGE_ASSETS;
  const hashOf = (text: string) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  // Users' text is only in the JSON, and with no `<` in it that cannot end its element.
  const json = JSON.stringify(data).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}">
<title>elfbundle</title>
<style>${style}</style>
${body}<script type="application/json" id="data">${json}</script>
<script>${script}</script>
</html>
`;
}
