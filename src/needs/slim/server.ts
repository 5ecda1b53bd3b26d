// A server reads a page, a password file or a further piece of its settings only when a request asks for it.
import { type ImagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { resolve, resolveFile } from '../../root/resolve.js';
import { everythingIn, walk } from '../../root/walk.js';
import { isOwnFolder } from '../application/folders.js';
import { absolutePathsIn } from '../evidence/shell-paths.js';
import { scriptAt } from '../evidence/strings.js';
import { isOfTheBuilder, unitOf } from '../layout.js';
import type { Context, ImageRule, Need } from '../rule.js';
import { ownFilesOf, ownTopOf, whole } from './places.js';

const SETTINGS = /\.(conf|cfg|ini|toml|ya?ml|xml|properties)$|\/(Caddyfile|sites-\w+\/[^/]+)$/;
/** How nginx, Apache, lighttpd, Caddy, Tomcat and uWSGI are told what to serve. The last path on the line is the folder. */
const SERVES =
  /(?<![\w/-])(root|(script)?alias(match)?|document[-_]?root|(doc|app)base|static-map|check-static)[\s=:."][^\n;]*/gi;
const WEB_CONTENT = /\.(html?|css|svg|png|jpe?g|gif|webp|ico|woff2?)$/;
const AT_RUN_TIME = /^\/(dev|proc|sys|tmp|run|var\/(run|tmp|log|cache))(\/|$)/;

/** The folders that a server looked for an index page in, sent pages from, or is set up to serve. */
export const servedFolders: ImageRule = {
  id: 'slim/served',
  switch: 'app',
  *find(_, context) {
    const { source, traced } = context;
    if (!context.keepAccounts) return;
    const pages = traced?.isOnNetwork ? ownFilesOf(context).filter((path) => WEB_CONTENT.test(path)) : [];
    const tops = pages.flatMap((path) => (traced?.read.has(path) && ownTopOf(context, parentOf(path))) || []);
    for (const folder of new Set([...(traced?.served ?? []), ...tops])) yield* serve(context, folder, 'it is served');

    for (const [file, text] of settingsIn(context)) {
      for (const line of text.match(SERVES) ?? []) {
        const path = absolutePathsIn(line).at(-1);
        if (path && resolve(source, path)) yield* serve(context, path, `served, as ${file} says`);
      }
    }
  },
};

/** The rest of a program's folder in /etc, which mounted settings may include, and the user's files that settings name. */
export const serverSettings: ImageRule = {
  id: 'slim/settings',
  switch: 'app',
  *find(_, context) {
    const { source, database, traced } = context;
    if (!context.keepAccounts || !traced) return;
    const programs = new Set([...traced.commands].map(nameOf));
    const units = new Set([...traced.read].flatMap((path) => (isWithin(path, '/etc') && unitOf(path)) || []));
    for (const unit of [...units].filter((each) => programs.has(nameOf(each)))) {
      // Unlike a tree, these do not follow a link to the program's modules.
      const files = source.lookup(unit)?.type === 'directory' ? [...walk(source, unit)].map(({ path }) => path) : [];
      yield { files, confidence: 'declared', evidence: `the settings of ${nameOf(unit)}` };
    }

    const isOwn = (spelled: string) => {
      const path = resolveFile(source, spelled)?.path;
      return path && !AT_RUN_TIME.test(path) && !isOfTheBuilder(path) && !database.ownerOf(path);
    };
    for (const [by, text] of settingsIn(context))
      yield { files: absolutePathsIn(text).filter(isOwn), confidence: 'declared', evidence: 'named in it', by };
  },
};

function* serve(context: Context, spelled: string, evidence: string): Generator<Need> {
  const { source } = context;
  const found = resolve(source, spelled);
  if (!found || AT_RUN_TIME.test(found.path)) return;
  const { path, node } = found;
  if (!unitOf(path) && !isOwnFolder(context, node.type === 'directory' ? path : parentOf(path), true)) return;
  yield whole(context, spelled, evidence);
  if (node.type !== 'directory') return;
  for (const each of walk(source, path)) {
    if (each.node.type === 'file' && each.node.mode & 0o111 && /\/cgi-bin\/|\.cgi$/.test(each.path))
      yield { command: each.path, confidence: 'likely', evidence: 'a CGI program' };
  }
}

/** Those that the run read, or with no run all that are kept, without their comments. */
function settingsIn({ source, tree, traced }: Context): [ImagePath, string][] {
  const paths = traced ? [...traced.read] : everythingIn(tree).map(({ path }) => path);
  return paths
    .filter((path) => SETTINGS.test(path))
    .map((path) => [path, scriptAt(source, path).replace(/^\s*[#;].*|<!--[\s\S]*?-->/gm, '')]);
}
