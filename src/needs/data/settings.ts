import { isWithin, nameOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import type { Context } from '../context.js';
import { unitOf } from './layout.js';
import { isCalledAfter } from './naming.js';
import { type Home, ownDataOf } from './related-commands.js';
import { because, type Subject } from './subject.js';
import { takeEach } from './take.js';

/** What a program's default settings point to in its own folders, such as a dictionary that another package generated. */
export async function addWhatSettingsName(context: Context, subject: Subject, home: Home): Promise<void> {
  const names = [nameOf(subject.path), ...[...home].map(({ name }) => name)];
  for (const file of ownDataOf(context, home).filter((path) => isWithin(path, '/etc'))) {
    const settings = readText(context.plan.source, file)?.replace(/^\s*[#;"].*/gm, '') ?? '';
    const paths = settings.match(/\/(usr\/(share|lib)|var\/lib)\/[\w./+-]*\w/g) ?? [];
    const own = paths.filter((path) => isCalledAfter(unitOf(path) ?? '', names));
    await takeEach(context, own, because(`named in ${file}`, subject));
  }
}
