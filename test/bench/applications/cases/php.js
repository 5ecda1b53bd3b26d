const COMPOSER_PROJECT = {
  'composer.json': JSON.stringify({
    autoload: { 'psr-4': { 'Shop\\': 'src/' } },
    repositories: [{ type: 'path', url: '/src/money', options: { symlink: false } }, { 'packagist.org': false }],
    require: { 'acme/money': '1.0.0' },
  }),
  '/src/money/composer.json': JSON.stringify({ name: 'acme/money', version: '1.0.0', autoload: { files: ['a.php'] } }),
  '/src/money/a.php': '<?php function money($cents) { return number_format($cents / 100, 2); }',
  'src/Till.php': `<?php
namespace Shop;

class Till {
    static function total() {
        return money((new \\PDO('sqlite::memory:'))->query('select 4200')->fetchColumn());
    }
}
`,
};

export default [
  {
    name: 'php-composer',
    files: {
      ...COMPOSER_PROJECT,
      'bin/console': `#!/usr/bin/env php
<?php
require __DIR__ . '/../vendor/autoload.php';
echo Shop\\Till::total(), mb_strtoupper(' é '), date_create('@0')->setTimezone(new DateTimeZone('Asia/Tokyo'))->format('c');
`,
    },
    build: 'composer install --no-interaction',
    cmd: 'php bin/console',
  },
  {
    name: 'php-server',
    workdir: '/var/www/html',
    files: {
      ...COMPOSER_PROJECT,
      'public/index.php': "<?php require '../vendor/autoload.php'; session_start(); include '../templates/home.php';",
      'public/site.css': 'p { margin: 0 }',
      'templates/home.php': '<p><?= Shop\\Till::total() ?></p>',
    },
    build: 'composer install --no-interaction',
    cmd: 'php -S 127.0.0.1:8000 -t public',
    get: ['/', '/site.css'],
  },
  {
    name: 'php-system-library',
    files: {
      'letter.php': `<?php
require 'Twig/autoload.php';
echo (new Twig\\Environment(new Twig\\Loader\\FilesystemLoader('templates')))->render('letter.twig', ['name' => 'ada']);
`,
      'templates/letter.twig': 'Dear {{ name|title }}',
    },
    args: ['letter.php'],
    cmd: 'php letter.php',
  },
];
