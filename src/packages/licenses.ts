import { nameOf } from '../root/paths.js';
import { readText } from '../root/read.js';
import { resolveFile } from '../root/resolve.js';
import type { Root } from '../root/root.js';
import { fieldOf, paragraphsOf } from './dpkg/control.js';
import type { Package } from './package.js';

const COMMON = /\/usr\/share\/common-licenses\/[\w.+-]*\w/g;
const LICENSE_FILE = /^(licen[cs]e|copying|copyright|notice)/i;

/** The files that hold a package's licence, and the common texts that they refer to. */
export function licenseFilesOf(root: Root, pkg: Package): string[] {
  const isLicense = (path: string) =>
    path.startsWith('/usr/share/licenses/') || (path.startsWith('/usr/share/doc/') && LICENSE_FILE.test(nameOf(path)));
  const own = (pkg.format === 'deb' ? [copyrightOf(pkg)] : pkg.files().filter(isLicense)).filter((path) =>
    resolveFile(root, path),
  );
  const common = own.flatMap((path) => readText(root, path)?.match(COMMON) ?? []);
  return [...own, ...new Set(common.filter((path) => resolveFile(root, path)))];
}

/** The licences that a package declares in a form meant for programs, each in the package's own words. */
export function declaredLicensesOf(root: Root, pkg: Package): string[] {
  if (pkg.format !== 'deb') return pkg.license ? [pkg.license] : [];
  const copyright = readText(root, copyrightOf(pkg)) ?? '';
  if (!/^Format(-Specification)?:/m.test(copyright.slice(0, 1024))) return [];
  // What covers only the packaging, in debian/, is not in the installed files.
  const covers = (paragraph: string) => !/^debian\/\S*$/.test(fieldOf(paragraph, 'Files') ?? 'debian/');
  const paragraphs = paragraphsOf(copyright.replace(/\n\s*\n/g, '\n\n')).filter(
    (each, index) => index === 0 || covers(each),
  );
  return [...new Set(paragraphs.flatMap((paragraph) => fieldOf(paragraph, 'License') || []))];
}

function copyrightOf({ name }: Package): string {
  return `/usr/share/doc/${name}/copyright`;
}
