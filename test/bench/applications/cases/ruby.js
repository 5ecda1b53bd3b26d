export default [
  {
    name: 'ruby-bundler',
    workdir: '/',
    files: {
      '/app/Gemfile': "gem 'erb'\ngem 'sqlite3'\n",
      '/app/views/report.erb': 'Total: <%= total %>\n',
      '/app/bin/report': `#!/usr/bin/env ruby
ENV['BUNDLE_GEMFILE'] ||= File.expand_path('../Gemfile', __dir__)
require 'bundler/setup'
require 'erb'
require 'sqlite3'

total = SQLite3::Database.new(':memory:').get_first_value('select 6 * 7')
puts ERB.new(File.read(File.expand_path('../views/report.erb', __dir__))).result(binding)
`,
    },
    build: 'cd /app && bundle install --local',
    args: ['/app/bin/report'],
    cmd: '/app/bin/report',
  },
  {
    name: 'sinatra-puma',
    env: { RACK_ENV: 'production' },
    files: {
      Gemfile: "gem 'puma'\ngem 'sinatra'\n",
      'config.ru': "require './shop'\nrun Sinatra::Application\n",
      'config/puma.rb': "bind 'tcp://127.0.0.1:8000'\n",
      'shop.rb': "require 'sinatra'\n\nget('/') { erb :index, locals: { count: 3 } }\n",
      'views/index.erb': '<p><%= count %> orders</p>',
      'public/site.css': 'p { margin: 0 }',
    },
    build: 'bundle install --local',
    cmd: 'bundle exec puma -C config/puma.rb',
    get: ['/', '/site.css'],
  },
  {
    name: 'ruby-gem-home',
    env: { GEM_HOME: '/usr/local/bundle', LANG: 'C.UTF-8' },
    files: {
      '/src/shout.gemspec': `Gem::Specification.new('shout', '1.0') do |gem|
  gem.summary = gem.author = 'shout'
  gem.files = ['lib/shout.rb']
end
`,
      '/src/lib/shout.rb': 'def shout(text) = text.upcase\n',
      'main.rb': `require 'shout'
require 'yaml'

puts shout(YAML.load_file('locales/fr.yml')['greeting']), \`uname -s\`
`,
      'locales/fr.yml': 'greeting: bonne journée\n',
    },
    build: 'cd /src && gem build shout.gemspec && gem install --local shout-1.0.gem',
    cmd: 'ruby main.rb',
  },
];
