import type { StatusFile } from './dpkg/status.js';
import type { Choice, Package } from './package.js';

/** Installed packages by name, whichever package manager put them there. */
export class Catalog {
  readonly #byName = new Map<string, Package[]>();
  readonly #byProvided = new Map<string, Package[]>();
  readonly #byDependency = new Map<string, readonly Package[]>();
  #listless: readonly Package[] | undefined;

  constructor(
    /** Those that are not in dpkg's `status`. */
    protected readonly others: readonly Package[],
    protected readonly status: StatusFile | undefined,
  ) {
    for (const pkg of others) this.#byName.set(pkg.name, [...(this.#byName.get(pkg.name) ?? []), pkg]);
  }

  /** Asking for them all is slow where there are many. */
  get packages(): readonly Package[] {
    return [...(this.status?.all() ?? []), ...this.others];
  }

  get isEmpty(): boolean {
    return !this.status?.size && this.others.length === 0;
  }

  /** It stands in for one that cannot be read, which has been warned of. */
  get isDamaged(): boolean {
    return this.status === undefined;
  }

  get names(): string[] {
    return [...(this.status?.names ?? []), ...this.#byName.keys()];
  }

  /** The packages whose records do not say which files they have. */
  get listless(): readonly Package[] {
    this.#listless ??= [...(this.status?.listless ?? []), ...this.others.filter(({ listless }) => listless)];
    return this.#listless;
  }

  /** One for each architecture that is installed. */
  named(name: string): readonly Package[] {
    const listed = this.status?.named(name) ?? [];
    const others = this.#byName.get(name);
    return others ? [...listed, ...others] : listed;
  }

  /** The packages called `name`, or else those that provide it. */
  providing(name: string): readonly Package[] {
    const named = this.named(name);
    if (named.length > 0) return named;
    const providers =
      this.#byProvided.get(name) ??
      [...(this.status?.mentioning(name) ?? []), ...this.others].filter(({ provides }) => provides.includes(name));
    this.#byProvided.set(name, providers);
    return providers;
  }

  /** The packages that depend on this one by its name. */
  dependantsOf({ name }: Package): readonly Package[] {
    const dependants =
      this.#byDependency.get(name) ??
      [...(this.status?.mentioning(` ${name}`) ?? []), ...this.others].filter(({ depends }) =>
        depends.some((choice) => choice.includes(name)),
      );
    this.#byDependency.set(name, dependants);
    return dependants;
  }

  /** For each of a package's dependencies, the first installed package that satisfies it. */
  satisfying(choices: readonly Choice[], { architecture }: Package): Package[] {
    const chosen = choices.flatMap((choice) => {
      const firstOf = (find: (name: string) => readonly Package[]) =>
        choice.map(find).find((found) => found.length > 0);
      const candidates = firstOf((name) => this.named(name)) ?? firstOf((name) => this.providing(name)) ?? [];
      return (
        candidates.find((each) => each.architecture === architecture && each.name === candidates[0]?.name) ??
        candidates[0] ??
        []
      );
    });
    return [...new Set(chosen)];
  }
}
