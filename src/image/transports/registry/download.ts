import { BundleError } from '../../../core/error.js';
import type { Job } from '../../../core/job.js';
import { shortDigest, verified } from '../../blob.js';
import { type Cursor, cursorOver, drain, withProgress, writeFile } from '../../chunks.js';
import type { Descriptor } from '../../formats.js';
import { fullName } from '../../name.js';
import { Failure } from './error.js';
import type { Request } from './http.js';
import type { Repository } from './repository.js';

/** Saves what `request` fetches at `path`, and checks it against `descriptor`. A broken transfer goes on where it stopped. */
export async function download(
  job: Job,
  repository: Repository,
  request: Request,
  descriptor: Descriptor,
  path: string,
): Promise<void> {
  const [name, shown] = [fullName(repository.name), shortDigest(descriptor.digest)];
  let isPieced = false;

  async function* pieces(): AsyncGenerator<Buffer> {
    for (let done = 0; done < descriptor.size; ) {
      // An attempt succeeds with its first new byte, so only those that gain nothing count against the limit.
      const { first, rest } = await repository.attempt(`pull ${shown} of ${name}`, async () => {
        const rest = await openAt(repository, request, done);
        return { first: await rest.take(1), rest };
      });
      if (first.length === 0) return;
      isPieced ||= done > 0;
      done += first.length;
      yield first;
      try {
        for await (const chunk of rest.stream(Infinity)) {
          done += chunk.length;
          yield chunk;
        }
      } catch {
        job.info(`the download of ${shown} broke off at byte ${done} of ${descriptor.size}`);
      }
    }
  }

  const save = () => {
    const chunks = withProgress(job, `pulling ${shown}`, descriptor.size, verified(pieces(), descriptor, name));
    return writeFile(job, path, chunks, `a copy of ${name}`);
  };
  await save().catch((error) => {
    // Whatever broke the connection may have spoilt the bytes before the break.
    if (isPieced && error instanceof BundleError && error.code === 'BAD_IMAGE') return save();
    throw error;
  });
}

/** The body from `offset` on. A server may ignore or refuse the range, and then the start is fetched and dropped. */
async function openAt(repository: Repository, request: Request, offset: number): Promise<Cursor> {
  const ranged = { ...request, headers: { ...request.headers, range: `bytes=${offset}-` } };
  const answer = offset > 0 ? await repository.request(ranged, [200, 206, 400, 416, 501]) : undefined;
  const isRefused = !answer || answer.status >= 400;
  if (isRefused) answer?.body.resume();
  const { status, headers, body } = isRefused ? await repository.request(request, [200]) : answer;

  const start = status === 206 ? Number(/^bytes (\d+)-/.exec(headers['content-range'] ?? '')?.[1]) : 0;
  if (!(start <= offset)) throw new Failure(`it answers a request for byte ${offset} on with another range`);
  const cursor = cursorOver(body);
  await drain(cursor.stream(offset - start));
  return cursor;
}
