import { BundleError } from '../core/error.js';
import { flagFor } from '../core/flag.js';
import { formatSize } from '../core/size.js';
import { Database, databaseOf } from '../packages/database.js';
import { draftOf } from '../plan/draft.js';
import { type BundledObject, describeReason, type Plan, type Reason } from '../plan/plan.js';
import { readablePartOf } from '../root/readable.js';
import { variablesFor } from './application/environment.js';
import { addSetting, addThing, labelOwners } from './apply.js';
import { isShownByTrace, librariesOf } from './evidence/objects.js';
import { isPublicLibrary } from './layout.js';
import { records } from './packages/records.js';
import { isAffordable, ownBytesOf, pathsOf, whyRefused } from './policy.js';
import type { Account, Context, Grounds, ImageRule, Need, NeedsSettings, Rule, Target, Thing } from './rule.js';
import { RULES, type RuleSet } from './rules.js';
import type { SwitchName } from './switches.js';
import { firstTargets, objectTarget, targetsAt } from './targets.js';

/** A need, and the reason that its files will have. */
interface Proposal {
  readonly need: Thing & Grounds;
  readonly reason: Reason & { readonly ruleId: string };
}

const KINDS: Partial<Record<SwitchName, Reason['kind']>> = {
  data: 'data',
  app: 'data',
  ...Object.fromEntries(['certs', 'terminfo', 'tzdata', 'licenses', 'nss', 'shell'].map((name) => [name, 'system'])),
};
/** Weak hints only fill up to this number. */
const MAX_HINTS = 3;

/** Adds what the plan's programs need beyond DT_NEEDED, and then names and records the packages of all its files. */
export async function applyNeeds(plan: Plan, settings: NeedsSettings, rules: RuleSet = RULES): Promise<void> {
  const database = openOrWarn(plan);
  const engine = new Engine(plan, { ...settings, database }, rules);
  await engine.run();
  await engine.ask(records(labelOwners(plan, database)), []);
}

/** Asks the rules and applies their needs, until these bring nothing more to ask about. */
class Engine {
  readonly #context: Context;
  readonly #accounts: Account[] = [];
  readonly #targets: Target[] = [];
  readonly #commands: Proposal[] = [];
  readonly #guesses: Proposal[] = [];
  readonly #omissions: (Proposal & { readonly cause: string })[] = [];
  #visited = new Set<string>();
  /** How many of the plan's objects the image rules have been shown. */
  #shown = 0;
  #spentOnGuesses = 0;

  constructor(
    readonly plan: Plan,
    readonly settings: NeedsSettings & Pick<Context, 'database'>,
    readonly rules: RuleSet,
  ) {
    const variables = variablesFor(plan, settings, settings.database);
    this.#context = { ...plan, ...settings, source: readablePartOf(plan.source), variables, accounts: this.#accounts };
  }

  async run(): Promise<void> {
    this.#targets.push(...firstTargets(this.#context));
    for (const rule of this.rules.first ?? []) await this.ask(rule, []);
    await this.#settle({ atLeastOnce: true });
    // Guesses come last, so that none is charged for what the image needs anyway.
    for (const guess of this.#guesses) await this.#weigh(guess);
    for (const { cause, ...omission } of this.#omissions) {
      const size = ownBytesOf(this.#context, omission.need);
      if (size > 0) this.#skip(omission, size, cause);
    }
    for (const rule of this.rules.last) {
      await this.ask(rule, [...this.plan.objects.values()]);
      await this.#settle();
    }
  }

  async ask(rule: ImageRule, objects: Parameters<ImageRule['find']>[0]): Promise<void> {
    for (const need of this.#isOn(rule) ? rule.find(objects, this.#context) : []) await this.#follow(rule, need);
  }

  async #settle({ atLeastOnce = false } = {}): Promise<void> {
    const { objects } = this.plan;
    const isOpen = () => this.#commands.length + this.#targets.length > 0 || objects.size > this.#shown;
    for (let goesOn = atLeastOnce || isOpen(); goesOn; goesOn = isOpen()) {
      await this.#addCommands();
      for (let target = this.#targets.shift(); target; target = this.#targets.shift()) await this.#visitProgram(target);
      const fresh = [...objects.values()].slice(this.#shown);
      this.#shown += fresh.length;
      const isOpenToRules = (object: BundledObject) =>
        this.settings.switches.data === 'on' || !isShownByTrace(this.#context, object);
      for (const object of fresh.filter(isOpenToRules)) await this.#visit(objectTarget(this.#context, object, 'elf'));
      for (const rule of this.rules.image) await this.ask(rule, fresh);
    }
  }

  /** Visits a program, then the libraries that its own code links to or loads, and then adds the commands that it runs. */
  async #visitProgram(target: Target): Promise<void> {
    const { objects } = this.plan;
    const before = objects.size;
    if (!(await this.#visit(target))) return;
    const plugins = [...objects.values()].slice(before).filter(({ role }) => role !== 'library');
    const near = [
      ...[target.object, ...target.ownLibraries, ...plugins].flatMap((each) => librariesOf(this.#context, each)),
      ...plugins.filter(({ path }) => isPublicLibrary(path)),
    ];
    for (const library of near.filter((each) => !target.ownLibraries.includes(each)))
      await this.#visit(objectTarget(this.#context, library, 'library'));
    await this.#addCommands();
  }

  /** False if it has been visited before. */
  async #visit(target: Target): Promise<boolean> {
    const key = [target.kind, target.spelled, target.cause?.workingFolder, ...(target.cause?.args ?? [])].join('\0');
    if (this.#visited.has(key)) return false;
    this.#visited.add(key);
    await this.plan.job.checkpoint();
    for (const rule of this.rules.targets) {
      if (!rule.about.includes(target.kind) || !this.#isOn(rule)) continue;
      for (const need of rule.find(target, this.#context)) await this.#follow(rule, need, target);
    }
    return true;
  }

  #isOn(rule: Rule | ImageRule): boolean {
    return this.settings.switches[rule.switch] !== 'off' || rule.evenIfOff === true;
  }

  async #follow(rule: Rule | ImageRule, need: Need, target?: Target): Promise<void> {
    const { job } = this.plan;
    await job.checkpoint();
    if ('confidence' in need) {
      const reason = { ...reasonOf(rule), detail: need.evidence, by: need.by ?? target?.path };
      if (need.confidence === 'guess') this.#guesses.push({ need, reason });
      else if ('command' in need) this.#commands.push({ need, reason });
      else await this.#add({ need, reason });
    } else if ('omitted' in need) {
      const reason = { ...reasonOf(rule), detail: need.evidence, by: target?.path };
      const files = { ...need, files: need.omitted, confidence: 'guess', isQuiet: !need.cause } as const;
      this.#omissions.push({ need: files, reason, cause: need.cause ?? '' });
    } else if ('warning' in need) job.warn(need.warning);
    else if ('workdir' in need || 'variable' in need || 'onPath' in need) addSetting(this.plan, this.#context, need);
    else if ('info' in need) job.info(need.info);
    else if (!('hint' in need)) this.#accounts.push(need);
    else if (!need.isWeak || job.hints.length < MAX_HINTS) job.hint(need.hint);
  }

  async #addCommands(): Promise<void> {
    for (const proposal of this.#commands.splice(0)) {
      const refusal = whyRefused(this.#context, proposal.need);
      if (refusal) this.#skip(proposal, refusal.size, refusal.cause);
      else await this.#add(proposal);
    }
  }

  async #add({ need, reason }: Proposal): Promise<void> {
    const isAdded = await addThing(this.plan, this.#context, need, reason);
    if (isAdded && 'command' in need) this.#targets.push(...targetsAt(this.#context, need.command, need));
  }

  /** A guess is tried on a draft of the plan, with all that follows from it. Further guesses are weighed on their own. */
  async #weigh(guess: Proposal): Promise<void> {
    // What is too dear by itself needs no trial, which would cost as much time as adding it.
    const least = ownBytesOf(this.#context, guess.need);
    if (!isAffordable(least, this.#spentOnGuesses)) return this.#skip(guess, least, `${formatSize(least)} or more`);
    const draft = draftOf(this.plan);
    const trial = new Engine(draft, this.settings, this.rules);
    trial.#visited = new Set(this.#visited);
    trial.#shown = this.#shown;
    await trial.#accept(guess);
    const price = draft.tree.addedBytes;
    if (!isAffordable(price, this.#spentOnGuesses)) return this.#skip(guess, price, formatSize(price));
    this.#spentOnGuesses += price;
    await this.#accept(guess);
  }

  async #accept(guess: Proposal): Promise<void> {
    if ('command' in guess.need) this.#commands.push(guess);
    else await this.#add(guess);
    await this.#settle();
  }

  #skip({ need, reason }: Proposal, size: number, cause: string): void {
    const { skipped, job } = this.plan;
    const paths = pathsOf(need);
    const flag = need.flag ?? paths.map((path) => flagFor('--include', path)).join(' ');
    if (skipped.some((each) => each.flag === flag)) return;
    skipped.push({ rule: reason.ruleId, paths, reason: describeReason(reason), size, flag });
    const what = paths.length === 1 ? paths[0] : (need.evidence ?? `${paths.length} files`);
    if (!need.isQuiet && job.hints.length < MAX_HINTS)
      job.hint(`left out ${what} (${cause}): if ${reason.by ?? 'the program'} needs it, add ${flag}`);
  }
}

function reasonOf({ id, switch: name }: Rule | ImageRule): Proposal['reason'] {
  return { rule: name, ruleId: id, kind: KINDS[name] };
}

/** A program runs just as well without its records. */
function openOrWarn({ source, job }: Plan): Database {
  try {
    return databaseOf(source);
  } catch (error) {
    if (!(error instanceof BundleError)) throw error;
    job.warn(`${error.message}; going on without it, so scanners will not see the packages`);
    return new Database(source);
  }
}
