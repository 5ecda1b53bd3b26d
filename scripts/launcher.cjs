#!/usr/bin/env node
// Starts cli.js from the code that V8 compiled for it at build time. Another Node version rejects that, and compiles anew.
const { existsSync, readFileSync } = require('node:fs');
const { Script } = require('node:vm');

const filename = `${__dirname}/cli.js`;
const cachedData = existsSync(`${filename}.cache`) ? readFileSync(`${filename}.cache`) : undefined;
const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData });
const { main } = script.runInThisContext()(require);

if (require.main === module) main().then(process.exit);
else module.exports = { main, script };
