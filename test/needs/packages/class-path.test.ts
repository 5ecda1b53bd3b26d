import { strToU8, zipSync } from 'fflate';
import { testRule } from '../../support/rule-table.js';
import { script } from '../../support/rules.js';

const jar = (classPath) => Buffer.from(zipSync({ 'META-INF/MANIFEST.MF': strToU8(`Class-Path: ${classPath}\n`) }));
const [A, B, C] = ['a', 'b', 'c'].map((name) => `/usr/share/java/${name}.jar`);
const packages = {
  app: { files: { '/usr/bin/app': script(''), '/usr/share/app/app.jar': jar(`${A} absent.jar`) } },
  other: { files: { [A]: jar('b.jar'), [B]: jar('a.jar'), [C]: jar('') } },
};
testRule('packages/class-path', [['what its jar names, at any depth', { packages }, [A, B]]]);
