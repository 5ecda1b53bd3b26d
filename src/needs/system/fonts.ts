import type { BundledObject } from '../../plan/plan.js';
import { overlay } from '../../root/overlay.js';
import { type ImagePath, parentOf } from '../../root/paths.js';
import { resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { walk } from '../../root/walk.js';
import { isTaken } from '../evidence/files.js';
import { askedFor, findGrounds, findLibrary, isShownByTrace, sonameOf } from '../evidence/objects.js';
import { mentions } from '../evidence/strings.js';
import type { Context, ImageRule } from '../rule.js';

const FONTCONFIG = 'libfontconfig.so.1';
const MIN_FONTCONFIG_BYTES = 150_000;
const SETTINGS = '/etc/fonts';
const FOLDERS = ['/usr/share/fonts', '/usr/local/share/fonts'];
/** Plain sans-serif faces that cover the most scripts first, and then any. */
const PREFERRED = [/\/DejaVuSans\.ttf$/, /\/(Liberation|Noto)Sans-Regular\./, /./];

/** fontconfig with its settings and one family of fonts, where no package has brought them. */
export const fonts: ImageRule = {
  id: 'system/fonts',
  switch: 'fonts',
  *find(objects, context) {
    const { source, tree, base, programs } = context;
    const asked = askedFor(context, 'fonts');
    const linked = findGrounds(objects, (object) =>
      isShownByTrace(context, object) ? undefined : evidenceIn(context, object),
    );
    const grounds = asked ?? linked;
    if (!grounds) return;
    const caller = programs.find(({ object }) => findLibrary(object, FONTCONFIG))?.object;
    if (asked && caller) yield { library: FONTCONFIG, caller, ...asked };
    if (!isTaken(context, `${SETTINGS}/fonts.conf`)) yield { trees: [SETTINGS], ...grounds };
    if (fontsIn(overlay(tree, base)).length > 0) return;

    const installed = fontsIn(source);
    const [font] = PREFERRED.flatMap((pattern) => installed.filter((path) => pattern.test(path)));
    const text = 'the source has no fonts: to draw text, install fontconfig and a font such as fonts-dejavu-core there';
    yield font ? { files: [font], ...grounds } : asked ? { warning: text } : { hint: text, isWeak: true };
    // Its bold, serif and fixed-width faces, without which text looks different and nothing fails.
    const family = installed.filter((path) => font && parentOf(path) === parentOf(font));
    if (family.length > 1) yield { files: family, ...grounds, confidence: 'guess', isQuiet: true };
  },
};

/** Add-ons, wheels and static programs carry a fontconfig of their own, which reads this variable. */
function evidenceIn({ database }: Context, object: BundledObject): string | undefined {
  if (sonameOf(object) === FONTCONFIG) return FONTCONFIG;
  const mayHoldIt = object.node.size > MIN_FONTCONFIG_BYTES && !database.ownerOf(object.path);
  return mayHoldIt && mentions(object, 'FONTCONFIG_FILE') ? 'built-in fontconfig' : undefined;
}

function fontsIn(root: Root): ImagePath[] {
  const all = FOLDERS.flatMap((each) => resolveFolder(root, each) ?? []).flatMap((folder) => [...walk(root, folder)]);
  return all.map(({ path }) => path).filter((path) => /\.(ttf|otf|ttc|pfb)$/i.test(path));
}
