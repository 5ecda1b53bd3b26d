export default [
  {
    name: 'erlang-release',
    files: {
      '/src/rebar.config': `{relx, [{release, {ledger, "1.0"}, [ledger]}, {mode, prod}, {extended_start_script, true}]}.\n`,
      '/src/src/ledger.app.src':
        '{application, ledger, [{vsn, "1.0"}, {mod, {ledger, []}}, {applications, [kernel, stdlib, crypto]}]}.\n',
      '/src/priv/seed.txt': 'ledger',
      '/src/src/ledger.erl': `-module(ledger).
-export([start/2]).

start(_, _) ->
    {ok, Seed} = file:read_file(filename:join(code:priv_dir(ledger), "seed.txt")),
    io:format("~s~n", [binary:encode_hex(crypto:hash(sha256, Seed))]),
    halt().
`,
    },
    build: 'cd /src && rebar3 release && cp -a _build/default/rel/ledger/. /app',
    cmd: '/app/bin/ledger foreground',
    absent: ['/src', '/usr/lib/erlang'],
  },
  {
    name: 'elixir-release',
    env: { LANG: 'C.UTF-8', MIX_ENV: 'prod' },
    files: {
      'mix.exs': `defmodule Shop.MixProject do
  use Mix.Project
  def project, do: [app: :shop, version: "1.0.0"]
  def application, do: [extra_applications: [:crypto]]
end
`,
      'config/runtime.exs': 'import Config\nconfig :shop, name: "café"\n',
      'lib/shop.ex': `defmodule Shop do
  def sign, do: :crypto.hash(:md5, Application.fetch_env!(:shop, :name)) |> Base.encode16() |> IO.puts()
end
`,
    },
    build: 'mix release',
    cmd: '_build/prod/rel/shop/bin/shop eval Shop.sign',
    absent: ['/app/lib/shop.ex', '/usr/lib/erlang'],
  },
  {
    name: 'elixir-mix-run',
    env: { LANG: 'C.UTF-8', MIX_ENV: 'prod' },
    files: {
      'mix.exs':
        'defmodule Shop.MixProject do\n  use Mix.Project\n  def project, do: [app: :shop, version: "1.0.0"]\nend\n',
      'lib/shop.ex': 'defmodule Shop do\n  def show, do: "stock.txt" |> File.read!() |> IO.puts()\nend\n',
      'stock.txt': '3',
    },
    build: 'mix compile',
    cmd: 'mix run --no-compile -e Shop.show',
  },
];
