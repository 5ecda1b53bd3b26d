import { join } from 'shlex';
import type { SwitchName } from '../../needs/switches.js';
import { flagOf } from '../../options/declare.js';
import type { PipelineSettings } from '../settings.js';

/** One change to the user's command line. A cure is a list of these, so what is tried is exactly what is advised. */
export interface Remedy {
  /** A flag to add; `exclude` and `without` are the user's own, and would have to go. */
  readonly option: 'with' | 'include' | 'mkdir' | 'chown' | 'chmod' | 'addUser' | 'addGroup' | 'exclude' | 'without';
  readonly value: string;
  /** The owner or the mode, which goes before the value. */
  readonly to?: string;
  /** What the run lacked. */
  readonly evidence: string;
  /** The rule whose `--without` has to go before this may come. */
  readonly against?: string;
}

/** Whether it goes against what the user said. It may be advised, but is never applied. */
export function isBarred({ option }: Remedy): boolean {
  return option === 'exclude' || option === 'without';
}

/** `--include '/srv/my data'`. */
export function spell({ option, to, value }: Remedy): string {
  return `${flagOf(option)} ${join(to === undefined ? [value] : [to, value])}`;
}

/** Those of `remedies` that are not `known`, once each. */
export function newAmong(remedies: readonly Remedy[], known: readonly Remedy[] = []): Remedy[] {
  const spelled = new Set(known.map(spell));
  return remedies.filter((remedy) => !spelled.has(spell(remedy)) && spelled.add(spell(remedy)));
}

/** `drop --without tzdata, and add --mkdir /run`. The flags to add come last, where they are easy to copy. */
export function describeCure(cure: readonly Remedy[]): string {
  const [dropped, added] = [cure.filter(isBarred), cure.filter((each) => !isBarred(each))];
  const part = (verb: string, flags: readonly Remedy[]) =>
    flags.length > 0 ? `${verb} ${flags.map(spell).join(' ')}` : [];
  return [part('drop', dropped), part('add', added)].flat().join(', and ');
}

/** The settings that the changed command line would give. */
export function withRemedies(settings: PipelineSettings, cure: readonly Remedy[]): PipelineSettings {
  const isDropped = (rule: string) => cure.some(({ option, value }) => option === 'without' && value === rule);
  const remedies = cure.filter(({ against }) => !against || isDropped(against));
  const { content, needs } = settings;
  const given = (option: Remedy['option']) => remedies.flatMap((each) => (each.option === option ? each.value : []));
  const plus = (list: readonly string[] | undefined, option: Remedy['option']) => [...(list ?? []), ...given(option)];
  const pairs = (option: 'chown' | 'chmod') => [
    ...(content[option] ?? []),
    ...remedies.filter((each) => each.option === option).map(({ to = '', value }) => [to, value] as const),
  ];
  const switches = { ...needs.switches };
  for (const name of given('without')) switches[name as SwitchName] = 'auto';
  for (const name of given('with')) switches[name as SwitchName] = 'on';
  return {
    ...settings,
    content: {
      ...content,
      include: plus(content.include, 'include'),
      mkdir: plus(content.mkdir, 'mkdir'),
      chown: pairs('chown'),
      chmod: pairs('chmod'),
      exclude: content.exclude?.filter((pattern) => !given('exclude').includes(pattern)),
    },
    needs: { ...needs, switches, users: plus(needs.users, 'addUser'), groups: plus(needs.groups, 'addGroup') },
  };
}
