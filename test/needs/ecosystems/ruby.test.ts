import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { script } from '../../support/rules.js';

test("bundle exec gets the project with its vendored gems, the gem's command, GEM_HOME and the zones", async () => {
  const { has } = await started(
    'bundle exec puma',
    {
      '/usr/local/bin/bundle': script('', '/usr/local/bin/ruby'),
      '/gems/bin/puma': script('', '/usr/bin/env ruby'),
      '/app/Gemfile.lock': 'GEM\n  specs:\n    tzinfo (2.0.6)\n',
      '/app/.dockerignore': 'vendor/bundle\n.bundle\n',
      ...filesIn('/app', 'Gemfile .bundle/config vendor/bundle/ruby/3.3.0/gems/rack-3/lib/rack.rb'),
      ...filesIn('', 'gems/gems/puma-6/lib/puma.rb gems/gems/puma-6/test/a.rb usr/share/zoneinfo/Asia/Tokyo'),
    },
    { env: ['GEM_HOME=/gems'] },
  );
  const needed = ['/app/.bundle/config', '/app/vendor/bundle/ruby/3.3.0/gems/rack-3/lib/rack.rb', '/usr/bin/env'];
  expect(
    [...needed, '/gems/gems/puma-6/lib/puma.rb', '/usr/share/zoneinfo/Asia/Tokyo'].filter((path) => !has(path)),
  ).toEqual([]);
  expect(has('/gems/gems/puma-6/test/a.rb')).toBe(false);
});

test("gems come from where Bundler's settings say", async () => {
  const files = {
    '/app/main.rb': '',
    '/app/.bundle/config': '---\nBUNDLE_PATH: "/gems"\n',
    '/gems/ruby/3.3.0/a.rb': '',
  };
  expect((await started('ruby main.rb', files)).under('/gems')).toEqual(['ruby/3.3.0/a.rb']);
});
