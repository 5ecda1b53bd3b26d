import { expect, test } from 'vitest';
import { linksIn } from '../../src/trace/probes/links.js';

/** A page that is reached by a click has `>` before it. */
const found = (text, type = 'text/html') =>
  linksIn(text, type).links.map(({ address, isAsset }) => `${isAsset ? '' : '>'}${address}`);

test.each([
  ['<A HREF=one>1</A><area href="two?a=1&amp;b=2">', ['>one', '>two?a=1&b=2']],
  ["<link rel=icon href='i.png'><script src=a.js></script><object data=o.svg>", ['i.png', 'a.js', 'o.svg']],
  ['<video poster=p.jpg><source src=v.mp4></video>', ['p.jpg', 'v.mp4']],
  ['<img srcset="a.png, b,c.png 2x,d.png 300w">', ['a.png', 'b,c.png', 'd.png']],
  ['<p style="background: url(&quot;a b.png&quot;)"><style>@import "b.css";</style>', ['a b.png', 'b.css']],
  ['<script type=module>import a from "./a.js"; "<img src=no>"</script>', ['./a.js']],
  ['<meta http-equiv=Refresh content="0; URL=\'/next\'">', ['>/next']],
  ['<!-- <img src=no> --><textarea><a href=no></textarea><form action=no></form>', []],
  ['<a rel="noopener nofollow" href=no></a><a data-method=delete href=no></a>', []],
])('%s refers to %j', (html, addresses) => expect(found(html)).toEqual(addresses));

test('the first base counts', () => {
  expect(linksIn('<base href=/one/><base href=/two/>', 'text/html')).toEqual({ base: '/one/', links: [] });
});

test('style sheets and scripts refer to assets, and other files to nothing', () => {
  expect(found("@import url('a.css'); p { src: URL( b.woff ) }", 'text/css')).toEqual(['a.css', 'b.woff']);
  expect(found('import"/a.js";import("../b.js");import c from "c"', 'text/javascript')).toEqual(['/a.js', '../b.js']);
  expect(found('<a href=no>', 'text/plain')).toEqual([]);
});
