import { flagFor } from '../../core/flag.js';
import { nameOf } from '../../root/paths.js';
import { resolveFolder } from '../../root/resolve.js';
import { childrenOf } from '../evidence/files.js';
import { isCalledAfter } from '../evidence/naming.js';
import { firstImport } from '../evidence/objects.js';
import { hasString, mentions } from '../evidence/strings.js';
import type { Context, Need, Target } from '../rule.js';

/** The trees that distributions' kpathsea searches. Each has a folder for each kind of file: `tex`, `fonts`, `bibtex`. */
const TREES = ['/etc/texmf', '/usr/share/texmf', '/usr/share/texmf-dist', '/usr/share/texlive/texmf-dist'];
/** Formats, font maps and indexes that the installation generated. */
const GENERATED = '/var/lib/texmf';
const FINDS_FILES = ['kpse_find_file', 'kpathsea_find_file', 'kpse_open_file'];

/** What a program of TeX's finds through kpathsea: its settings, and the kinds of file that it reads. */
export function* texmfFor({ object, path }: Target, { source }: Context): Generator<Need> {
  if (!firstImport(object, FINDS_FILES)) return;
  const name = nameOf(path);
  const isEngine = hasString(object, '.fmt') && resolveFolder(source, `${GENERATED}/web2c/${name}`) !== undefined;
  // kpsewhich can find anything, and reads nothing.
  const drawsGlyphs = name !== 'kpsewhich' && firstImport(object, ['kpse_find_glyph']) !== undefined;
  const isRead = (folder: string) =>
    isCalledAfter(folder, [name]) ||
    (isEngine && folder === 'tex') ||
    ((isEngine || drawsGlyphs) && folder === 'fonts');
  const partsOf = (tree: string) => childrenOf(source, tree, /./).filter((part) => isRead(nameOf(part)));

  const evidence = 'kpathsea';
  const trees = TREES.flatMap((tree) => [`${tree}/ls-R`, `${tree}/web2c`, ...partsOf(tree)]);
  yield { trees, confidence: 'likely', evidence };
  const generated = [`${GENERATED}/ls-R`, `${GENERATED}/web2c/${name}`, ...partsOf(GENERATED)];
  yield { trees: generated, unwanted: /\.log$/, confidence: 'declared', evidence };

  if (isRead('fonts') || !mentions(object, '.tfm')) return;
  const metrics = TREES.flatMap((tree) => resolveFolder(source, `${tree}/fonts/tfm`) ?? []);
  const flag = metrics.map((folder) => flagFor('--include', folder)).join(' ');
  yield { trees: metrics, confidence: 'guess', evidence: "TeX's font metrics", flag };
}
