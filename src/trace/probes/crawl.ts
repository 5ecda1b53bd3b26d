import type { Job } from '../../core/job.js';
import { type Page, type Target, targetAt, urlOf } from './http.js';
import { linksIn } from './links.js';
import type { Endpoint } from './ports.js';
import { type Answer, askByHttp, type Visit } from './send.js';
import type { HttpProbe } from './spec.js';

const MAX_REQUESTS = 200;
/** The assets of the last page are still loaded. */
const MAX_CLICKS = 3;
/** Those that would describe a body, or ask for less than a whole, plain response. */
const UNWANTED_HEADERS = /^(content-|if-|range$|accept(-encoding)?$)/i;

interface Step {
  readonly target: Target;
  readonly clicks: number;
}

/** Follows the links and assets of `pages` by GET, as far as they stay on the server's own ports. */
export async function crawl(job: Job, pages: readonly Page[], visit: Visit): Promise<Answer[]> {
  const deadline = performance.now() + visit.timeout * 1000;
  const known = new Set(pages.flatMap(({ target }) => (target.probe.method === 'GET' ? urlOf(target) : [])));
  const queue: Step[] = [];
  const note = (page: Page, clicks: number) => {
    known.add(urlOf(page.target));
    for (const step of stepsFrom(page, clicks, visit.endpoints)) {
      const url = urlOf(step.target);
      if (step.clicks > MAX_CLICKS || known.has(url)) continue;
      known.add(url);
      queue.push(step);
    }
    // A page's assets come before the pages that it leads to.
    queue.sort((a, b) => a.clicks - b.clicks);
  };
  for (const page of pages) note(page, 0);

  const answers: Answer[] = [];
  while (answers.length < MAX_REQUESTS && performance.now() < deadline) {
    const step = queue.shift();
    if (!step) return answers;
    const { answer, pages: reached } = await askByHttp(job, step.target.probe, visit, urlOf(step.target));
    answers.push({ ...answer, kind: 'link' });
    for (const page of reached) note(page, step.clicks);
  }
  if (queue.length > 0 && !visit.earlier) {
    job.hint(`stopped following links after ${answers.length} requests; name other pages with --http-probe-cmd`);
  }
  return answers;
}

function stepsFrom({ target, body, mediaType }: Page, clicks: number, endpoints: readonly Endpoint[]): Step[] {
  const { links, base = '' } = linksIn(body.toString(), mediaType);
  const own = urlOf(target);
  const from = URL.canParse(base, own) ? new URL(base, own).href : own;
  const request: HttpProbe = {
    method: 'GET',
    resource: '/',
    headers: target.probe.headers?.filter(([name]) => !UNWANTED_HEADERS.test(name)),
    isTentative: true,
  };
  return links.flatMap(({ address, isAsset }) => {
    const next = targetAt(address, from, request, endpoints);
    return next ? { target: next, clicks: isAsset ? clicks : clicks + 1 } : [];
  });
}
