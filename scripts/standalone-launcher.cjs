// What launcher.cjs does, inside the single executable. Node's own cache option would hold only the top-level code.
const { getRawAsset, getAsset } = require('node:sea');
const { Script } = require('node:vm');

const cachedData = new Uint8Array(getRawAsset('cli.js.cache'));
const script = new Script(getAsset('cli.js', 'utf8'), { filename: 'cli.js', cachedData });
script.runInThisContext()(require).main().then(process.exit);
