import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { groupsOf } from '../../src/cli/command.js';
import { COMMAND_NAMES, loadCommand } from '../../src/cli/commands/index.js';
import { describeOption, placeholderOf } from '../../src/cli/help.js';
import { flagOf } from '../../src/options/declare.js';
import { PROJECT } from '../support/cli.js';

const flagsOf = (key, option) => `${option.alias ? `-${option.alias}, ` : ''}${flagOf(key)}`;
const rowOf = ([key, option]) =>
  `| \`${`${flagsOf(key, option)} ${placeholderOf(option)}`.trim()}\` | ${describeOption(option)} |`;

/** A command's section. An option that an earlier section has described in the same words is only named. */
function sectionOf(name, command, described) {
  const title = ['bundle', name].filter(Boolean).join(' ');
  const repeated = [];
  const tables = Object.entries(groupsOf(command)).flatMap(([heading, group]) => {
    const [fresh, known] = [false, true].map((is) =>
      Object.entries(group).filter((each) => described.has(rowOf(each)) === is),
    );
    repeated.push(...known.map(([key]) => `\`${flagOf(key)}\``));
    for (const each of fresh) described.add(rowOf(each));
    return fresh.length > 0 ? [[`| ${heading} | |`, '| --- | --- |', ...fresh.map(rowOf)].join('\n')] : [];
  });
  const also = repeated.length > 0 ? [`As above: ${repeated.join(', ')}.`] : [];
  return [`## ${title}`, `\`${title} ${command.usage}\``, `${command.summary}.`, ...tables, ...also];
}

test('the option reference is current (npm run docs writes it)', async () => {
  const blocks = ['# Options', '<!-- Written by "npm run docs" from the declarations of the options in src/. -->'];
  const described = new Set();
  for (const name of [undefined, ...COMMAND_NAMES]) blocks.push(...sectionOf(name, await loadCommand(name), described));
  await expect(`${blocks.join('\n\n')}\n`).toMatchFileSnapshot(`${PROJECT}/docs/options.md`);
});

test('every link in the manual leads somewhere, and the README lists every page', () => {
  const pages = readdirSync(`${PROJECT}/docs`)
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`);
  const read = (page) => readFileSync(`${PROJECT}/${page}`, 'utf8');
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = ['README.md', ...pages].flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? `${dirname(page)}/${file}` : page;
      return existsSync(`${PROJECT}/${target}`) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : [page + link];
    }),
  );
  expect([broken, pages.filter((page) => !read('README.md').includes(`(${page})`))]).toEqual([[], []]);
});
