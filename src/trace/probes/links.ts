import { Parser } from 'htmlparser2';

/** An address in a response, as it is written there. */
interface Link {
  readonly address: string;
  /** A browser loads it along with the page, and needs no click. */
  readonly isAsset: boolean;
}

export interface Links {
  readonly links: readonly Link[];
  /** What `<base>` puts in place of the page's own address. */
  readonly base?: string;
}

type Attributes = Readonly<Record<string, string>>;

const ASSET_ATTRIBUTES = ['src', 'poster', 'data-src', 'xlink:href'];
const SETS_OF_ASSETS = ['srcset', 'imagesrcset', 'data-srcset'];
/** In a `srcset`, an address ends at white space and may hold commas. */
const CANDIDATE = /([^\s,]\S*?)(?:,+(?:\s|$)|\s[^,]*|$)/g;
const IN_STYLES = /\burl\(\s*(?:"([^"\n]*)"|'([^'\n]*)'|([^\s"'()]+))|@import\s*(?:"([^"\n]*)"|'([^'\n]*)')/gi;
const IN_SCRIPTS = /\b(?:from|import)\s*(?:\(\s*)?["'](\.{0,2}\/[^"'\s]+)["']/g;

/** What an HTML page, a style sheet or a script refers to. Any other media type refers to nothing. */
export function linksIn(text: string, mediaType: string): Links {
  if (/html/.test(mediaType)) return linksInPage(text);
  if (/css/.test(mediaType)) return { links: assetsMatching(IN_STYLES, text) };
  return { links: /script/.test(mediaType) ? assetsMatching(IN_SCRIPTS, text) : [] };
}

function linksInPage(html: string): Links {
  const found: Link[][] = [];
  let base: string | undefined;
  let text = '';
  const parser = new Parser({
    onopentag(tag, attributes) {
      text = '';
      if (tag === 'base') base ??= attributes.href;
      else found.push(linksInTag(tag, attributes));
    },
    ontext(piece) {
      text += piece;
    },
    onclosetag(tag) {
      if (tag === 'style' || tag === 'script')
        found.push(assetsMatching(tag === 'style' ? IN_STYLES : IN_SCRIPTS, text));
    },
  });
  parser.end(html);
  return { links: found.flat(), base };
}

function linksInTag(tag: string, attributes: Attributes): Link[] {
  const { href, data, content = '', style = '' } = attributes;
  const isAnchor = tag === 'a' || tag === 'area';
  const isRefresh = attributes['http-equiv']?.toLowerCase() === 'refresh';
  const pages = [
    isAnchor && !isAction(attributes) ? href : undefined,
    isRefresh ? /[;,]\s*(?:url\s*=\s*)?["']?([^"']+)/i.exec(content)?.[1] : undefined,
  ];
  const assets = [
    isAnchor ? undefined : href,
    tag === 'object' ? data : undefined,
    ...ASSET_ATTRIBUTES.map((name) => attributes[name]),
    ...SETS_OF_ASSETS.flatMap((name) =>
      [...(attributes[name] ?? '').matchAll(CANDIDATE)].map(([, address]) => address),
    ),
  ];
  return [
    ...pages.flatMap((address) => (address ? { address, isAsset: false } : [])),
    ...assets.flatMap((address) => (address ? { address, isAsset: true } : [])),
    ...assetsMatching(IN_STYLES, style),
  ];
}

/** How pages mark a link that does something, such as logging out or deleting. */
function isAction(attributes: Attributes): boolean {
  const method = attributes['data-method'] ?? attributes['data-turbo-method'] ?? 'get';
  return /\bnofollow\b/i.test(attributes.rel ?? '') || method.toLowerCase() !== 'get';
}

function assetsMatching(pattern: RegExp, text: string): Link[] {
  return [...text.matchAll(pattern)].flatMap(([, ...spellings]) => {
    const address = spellings.find(Boolean);
    return address ? { address, isAsset: true } : [];
  });
}
