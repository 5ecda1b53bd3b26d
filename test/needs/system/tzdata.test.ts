import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const [BERLIN, TOKYO] = ['Europe/Berlin', 'Asia/Tokyo'].map((zone) => `/usr/share/zoneinfo/${zone}`);
const root = (app) => ({ '/app': elf(app), [BERLIN]: '', [TOKYO]: '', '/usr/share/zoneinfo/right/UTC': '' });
testRule('system/tzdata', [
  ['the zone of TZ', { files: root(), env: ['TZ=Asia/Tokyo'] }, [TOKYO]],
  ['all, without the copies', { files: root(), with: ['tzdata'] }, [BERLIN, TOKYO]],
]);

testRule('system/zones', [
  ["Go's look-up", { files: root({ strings: ['time.LoadLocation'] }) }, [BERLIN, TOKYO]],
  ['what every Go program has', { files: root({ strings: ['time.LoadLocationFromTZData'] }) }, []],
  ['Go with zones of its own', { files: root({ strings: ['time.LoadLocation', 'time/tzdata.init.0'] }) }, []],
  ['one zone by name', { files: root({ imports: ['tzset'], strings: ['TZ=Asia/Tokyo'] }) }, [TOKYO]],
  ['a name alone', { files: root({ strings: ['Asia/Tokyo'] }) }, []],
]);
