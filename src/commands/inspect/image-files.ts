import type { Job } from '../../core/job.js';
import { formatSize } from '../../core/size.js';
import { stageContent } from '../../host/staging.js';
import type { StoredFile } from '../../image/usage.js';
import type { PageData } from '../../output/page/data.js';
import { formatPage } from '../../output/page/page.js';
import type { ImageInspection } from './image.js';
import { isNamed, notThere } from './why.js';

/** `--html` and `--why` for an image. `kept` are the files that a container sees. */
export function explainImage(
  job: Job,
  image: ImageInspection,
  kept: readonly StoredFile[],
  { html, why }: { html?: string; why?: string },
): ImageInspection {
  if (html) stageContent(job, html, formatPage(pageOfImage(image, kept)));
  if (why === undefined) return image;
  const found = kept.filter(({ path }) => isNamed(path, why));
  if (found.length === 0) throw notThere(why, kept, 'the image has');
  return {
    ...image,
    why: found.map((file) => [{ path: file.path, size: file.size, reason: layerReason(image, file) }]),
  };
}

/** Someone else's image records no reasons, so a file's reason is the step that wrote it. */
function layerReason({ layers }: ImageInspection, { layer }: StoredFile): string {
  const [command] = layers[layer]?.command.split('\n', 1) ?? [];
  return `layer ${layer + 1}${command ? `: ${command}` : ''}`;
}

function pageOfImage(image: ImageInspection, kept: readonly StoredFile[]): PageData {
  const files = kept.map((file) => {
    const reason = layerReason(image, file);
    return { path: file.path, size: file.size, reason, cause: reason };
  });
  const wasted = {
    heading: 'Wasted',
    explanation: 'The largest files that are shipped and never seen.',
    rows: image.wasted.map(({ path, size, layer, fate }) => ({ path, size, why: `in layer ${layer}, then ${fate}` })),
  };
  return {
    title: image.image,
    facts: [image.platform, `${formatSize(image.packedSize)} to download`],
    files,
    switches: [],
    canExclude: false,
    warnings: [],
    hints: [],
    absent: [wasted],
  };
}
