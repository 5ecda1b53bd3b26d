// How a layout's index.json, in a folder or in an archive, names what it holds.
import { BundleError } from '../../core/error.js';
import { listSome } from '../../core/wording.js';
import { shortDigest } from '../blob.js';
import { ANNOTATIONS, type Descriptor } from '../formats.js';
import { type Artifact, describeArtifact } from '../image.js';
import { DEFAULT_TAG, fullName, type ImageName, parseImageName, shortName, tryImageName } from '../name.js';
import type { LocalReference } from '../reference.js';

/** umoci and skopeo find an image by its tag; engines load it under its name. */
export interface Label {
  readonly tag: string;
  readonly name?: ImageName;
}

/**
 * The labels that a destination's own tag and the `--tag` names come to. No two have the same tag. An archive may have
 * none: Docker's containerd store would take a bare `latest` for a name, and load it as `latest:latest`.
 */
export function labelsFor({ transport, tag }: Pick<LocalReference, 'transport' | 'tag'>, names: readonly ImageName[]) {
  const ownTag = transport === 'docker-archive' ? undefined : tag;
  const ownName = tag && (ownTag === undefined ? parseImageName(tag) : /[:/]/.test(tag) && tryImageName(tag));
  const labels = new Map<string, Label>();
  if (ownTag) labels.set(ownTag, { tag: ownTag, name: ownName || undefined });

  for (const name of ownName ? [ownName, ...names] : names) {
    if ([...labels.values()].some((label) => label.name && fullName(label.name) === fullName(name))) continue;
    const free = labels.get(name.tag)?.name ? fullName(name) : name.tag;
    labels.set(free, { tag: free, name });
  }
  return labels.size > 0 || transport !== 'oci' ? [...labels.values()] : [{ tag: DEFAULT_TAG }];
}

export function labelEntries(artifact: Artifact, labels: readonly Label[]): Descriptor[] {
  if (labels.length === 0) return [describeArtifact(artifact)];
  return labels.map(({ tag, name }) => ({
    ...describeArtifact(artifact),
    annotations: { [ANNOTATIONS.name]: name && fullName(name), [ANNOTATIONS.tag]: tag } as Record<string, string>,
  }));
}

/** What an entry may be asked for by. */
export function tagsOf({ annotations }: Descriptor): string[] {
  return [annotations?.[ANNOTATIONS.tag], annotations?.[ANNOTATIONS.name]].filter((tag) => tag !== undefined);
}

/** What tells an entry from the others: `docker save a:1 b:1` gives both the tag `1`. */
export function titleOf({ annotations, digest }: Descriptor): string {
  const name = tryImageName(annotations?.[ANNOTATIONS.name] ?? '');
  return name ? shortName(name) : (annotations?.[ANNOTATIONS.tag] ?? shortDigest(digest));
}

/** The entries that a reference means. With no tag that is all of them, if they share their tags, or else `latest`. */
export function chooseByTag<T>(entries: readonly T[], tags: (entry: T) => readonly string[], source: LocalReference) {
  const matching = (wanted: string) => entries.filter((entry) => tags(entry).some((tag) => isSameTag(tag, wanted)));
  const all = [...new Set(entries.flatMap((entry) => tags(entry).slice(0, 1)))];
  if (source.tag === undefined && all.length <= 1) {
    // The first that fits is taken, and skopeo leaves a tag's former image in its place, untagged.
    return entries.toSorted((a, b) => Math.sign(tags(b).length) - Math.sign(tags(a).length));
  }
  const found = matching(source.tag ?? DEFAULT_TAG);
  if (found.length > 0) return found;
  if (source.tag === DEFAULT_TAG && all.length === 0) return [...entries];

  const problem = source.tag ? `it has no tag ${source.tag}` : 'it holds several images';
  throw new BundleError('NOT_FOUND', `cannot read ${source.spelled}: ${problem}`, {
    details: [`tags: ${listSome(all, 20) || 'none'}`],
    hint: all[0] && `name one, as in ${source.transport}:${source.path}:${all[0]}`,
  });
}

/** `app:1` is `docker.io/library/app:1`. */
function isSameTag(a: string, b: string): boolean {
  const [first, second] = [a, b].map((tag) => tryImageName(tag)).map((name) => name && fullName(name));
  return a === b || (first !== undefined && first === second);
}
