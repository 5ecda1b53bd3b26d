import { namedByArguments } from './application/arguments.js';
import { namedByProgram } from './application/beside.js';
import { charsetsInCode } from './application/charsets.js';
import { startedByCode } from './application/children.js';
import { command, started } from './application/command.js';
import { namedByScript } from './application/named-by-script.js';
import { namedPaths, prefixData } from './application/named-paths.js';
import { builtApplication, project } from './application/project.js';
import { leftBeside } from './application/rest.js';
import { namedByVariables } from './application/variables.js';
import { ownProgramCommands } from './children/of-own-program.js';
import { dependencyOfProgram, programCommands } from './children/of-program.js';
import { namesakes, scriptCommands } from './children/of-script.js';
import { shellCommands, subcommands } from './children/of-shell.js';
import { ECOSYSTEM_RULES } from './ecosystems/rules.js';
import { namedAccounts } from './entrypoint/accounts.js';
import { hookFolders, scriptPreloads } from './entrypoint/hooks.js';
import { HINTS } from './hints.js';
import { KNOWN_RULES } from './known.js';
import { backEnds } from './packages/back-ends.js';
import { packagedClassPath } from './packages/class-path.js';
import { compilerFiles } from './packages/compiler.js';
import { frontData } from './packages/fronts.js';
import { languageRecords } from './packages/language-records.js';
import { libraryData } from './packages/library-data.js';
import { licenses } from './packages/licenses.js';
import { packagedModules } from './packages/modules.js';
import { optionalParts } from './packages/optional-parts.js';
import { dataPackages, namedData, ownData } from './packages/own-data.js';
import { pam } from './packages/pam.js';
import { pluginNeeds } from './packages/plugins.js';
import { privateCopies, privateSettings } from './packages/private-settings.js';
import { release } from './packages/records.js';
import { service } from './packages/service.js';
import { generatedSettings, namedInSettings } from './packages/settings.js';
import type { ImageRule, Rule } from './rule.js';
import { applicationFolders } from './slim/application.js';
import { applicationCode } from './slim/code.js';
import { partlyKept } from './slim/partly-kept.js';
import { programParts } from './slim/program-parts.js';
import { servedFolders, serverSettings } from './slim/server.js';
import { accounts } from './system/accounts.js';
import { certs } from './system/certs.js';
import { dlopenNames, dlopenNotes, libraryLoads } from './system/dlopen.js';
import { farLibraries } from './system/far-libraries.js';
import { fonts } from './system/fonts.js';
import { gconv, namedCharsets } from './system/gconv.js';
import { includedSettings } from './system/includes.js';
import { ldconfigCache, ldconfigCallers } from './system/ldconfig.js';
import { buildersLocale, locale } from './system/locale.js';
import { mimeTypes } from './system/mime.js';
import { nss } from './system/nss.js';
import { serviceAccounts } from './system/service-accounts.js';
import { shell } from './system/shell.js';
import { logLinks, stateFolders } from './system/state-folders.js';
import { terminfo } from './system/terminfo.js';
import { tmp } from './system/tmp.js';
import { namedZones, tzdata } from './system/tzdata.js';
import { unwind } from './system/unwind.js';

/** Each list is asked in order, and a file keeps the reason of the first rule that brings it. */
export interface RuleSet {
  /** Asked once, before all others. */
  readonly first?: readonly ImageRule[];
  readonly targets: readonly Rule[];
  readonly image: readonly ImageRule[];
  /** Asked once, about all ELF files, when the others have nothing more to add. */
  readonly last: readonly ImageRule[];
}

export const RULES: RuleSet = {
  first: [command, applicationFolders, serverSettings, applicationCode, programParts],
  targets: [
    ...[project, builtApplication],
    ...ECOSYSTEM_RULES,
    ...[ownData, dataPackages, namedData, frontData, packagedModules, packagedClassPath],
    ...[generatedSettings, privateSettings, privateCopies, namedInSettings, libraryData],
    ...[pluginNeeds, compilerFiles, pam, service],
    ...[prefixData, namedPaths, started, namedByArguments, startedByCode],
    ...[dlopenNames, dlopenNotes, stateFolders, charsetsInCode, namedZones, mimeTypes],
    ...[
      shellCommands,
      subcommands,
      scriptCommands,
      namesakes,
      programCommands,
      dependencyOfProgram,
      ownProgramCommands,
    ],
    ...[hookFolders, scriptPreloads, namedAccounts],
    // A mere name says less about a file than the rules above do.
    ...[namedByScript, namedByProgram, namedCharsets],
    ...KNOWN_RULES,
    ...[libraryLoads, backEnds, farLibraries, ldconfigCallers],
  ],
  image: [nss, unwind, certs, terminfo, tmp, tzdata, locale, buildersLocale, gconv, fonts, includedSettings],
  last: [
    namedByVariables,
    leftBeside,
    servedFolders,
    shell,
    logLinks,
    serviceAccounts,
    accounts,
    optionalParts,
    ldconfigCache,
    ...HINTS,
    languageRecords,
    release,
    licenses,
    partlyKept,
  ],
};
