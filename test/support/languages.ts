export const SITE = 'opt/venv/lib/python3.12/site-packages';

const metadata = (name, version) =>
  `Metadata-Version: 2.1\nName: ${name}\nVersion: ${version}\nLicense: MIT\n\nName: no\n`;
const gemspec = (name, version, files = []) => `Gem::Specification.new do |s|
  s.name = "${name}".freeze
  s.version = "${version}".freeze
  s.licenses = ["Ruby".freeze, "MIT".freeze]
  s.files = ${JSON.stringify(files)}
end
`;

/** For `writeTree`: packages as pip, setuptools, npm, RubyGems, Composer and Maven lay them out. */
export const INSTALLED = {
  [`${SITE}/wheel/__init__.py`]: '',
  [`${SITE}/wheel_made-1.2.dist-info/METADATA`]: metadata('Wheel_Made', '1.2'),
  [`${SITE}/wheel_made-1.2.dist-info/RECORD`]:
    'wheel/__init__.py,,\r\n"wheel/a,""b"".txt",,\r\n../../../bin/wheel,,\r\n',
  [`${SITE}/egg-0.3.egg-info/PKG-INFO`]: metadata('egg', '0.3'),
  [`${SITE}/egg-0.3.egg-info/top_level.txt`]: '_egg\negg\n',
  [`${SITE}/space/one/data.json`]: '',
  [`${SITE}/space.one-4.egg-info/PKG-INFO`]: metadata('space.one', '4'),
  [`${SITE}/space.one-4.egg-info/top_level.txt`]: 'space\n',
  [`${SITE}/single-5-py3.12.egg-info`]: metadata('single', '5'),
  'app/package.json': '{"name": "app", "version": "0.0.1"}',
  'app/node_modules/@scope/outer/index.js': '',
  'app/node_modules/@scope/outer/package.json': '{"name": "@scope/outer", "version": "1.0.0", "license": "ISC"}',
  'app/node_modules/@scope/outer/node_modules/inner/package.json': '\ufeff{"name": "inner", "version": "2.0.0"}',
  'bundle/gems/rack-3.0.8/lib/rack.rb': '',
  'bundle/specifications/rack-3.0.8.gemspec': gemspec('rack', '3.0.8'),
  'usr/local/lib/ruby/gems/3.3.0/specifications/default/json-2.7.1.gemspec': gemspec('json', '2.7.1', [
    'lib/json/common.rb',
  ]),
  'site/vendor/psr/log/src/Logger.php': '',
  'site/web/core/index.php': '',
  'site/vendor/composer/installed.json': JSON.stringify({
    packages: [
      { name: 'psr/log', version: '3.0.0', license: ['MIT'], 'install-path': '../psr/log' },
      { name: 'cms/core', version: '10.1', 'install-path': '../../web/core' },
    ],
  }),
  'classes/META-INF/maven/org.example/main/pom.properties': 'groupId=org.example\nartifactId=main\nversion=7\n',
};
