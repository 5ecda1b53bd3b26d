const project = (sdk) => `<Project Sdk="${sdk}">
  <PropertyGroup>
    <OutputType>Exe</OutputType>
    <TargetFramework>net10.0</TargetFramework>
    <ImplicitUsings>enable</ImplicitUsings>
  </PropertyGroup>
</Project>
`;
const PUBLISH = 'dotnet publish /src -o /app --disable-build-servers';

const CONSOLE = {
  '/src/App.csproj': project('Microsoft.NET.Sdk'),
  '/src/Program.cs': `using System.Globalization;
using System.Security.Cryptography;

Console.WriteLine(1234.5.ToString("N", new CultureInfo("de-DE")));
Console.WriteLine(Convert.ToHexString(SHA256.HashData("ledger"u8)));
Console.WriteLine(TimeZoneInfo.FindSystemTimeZoneById("Asia/Tokyo").BaseUtcOffset);
`,
};

export default [
  {
    name: 'dotnet-included',
    files: CONSOLE,
    build: PUBLISH,
    args: ['dotnet', '--include', '/app'],
    cmd: 'dotnet App.dll',
    absent: ['/usr/share/dotnet/sdk', '/usr/share/dotnet/shared/Microsoft.AspNetCore.App'],
    maxMegabytes: 200,
  },
  {
    name: 'dotnet-app-host',
    files: CONSOLE,
    build: PUBLISH,
    entrypoint: './App',
    absent: ['/usr/share/dotnet/sdk'],
    maxMegabytes: 200,
  },
  {
    name: 'dotnet-self-contained',
    files: CONSOLE,
    // The runtime pack is on NuGet, so the same files are taken from the installation.
    build: `${PUBLISH}
      framework=$(echo /usr/share/dotnet/shared/Microsoft.NETCore.App/*)
      cp $framework/{*.dll,*.so,createdump} /usr/share/dotnet/host/fxr/*/* .
      jq '.targets[][].runtime["App.dll"] = {}' $framework/*.deps.json >App.deps.json
      jq '.runtimeOptions |= (.includedFrameworks = [.framework] | del(.framework))' App.runtimeconfig.json >/tmp/config
      cp /tmp/config App.runtimeconfig.json`,
    entrypoint: '/app/App',
    absent: ['/usr/share/dotnet'],
    maxMegabytes: 200,
  },
  {
    name: 'aspnet',
    env: { ASPNETCORE_URLS: 'http://127.0.0.1:8000' },
    files: {
      '/src/Shop.csproj': project('Microsoft.NET.Sdk.Web'),
      '/src/appsettings.json': '{"Greeting": "hello"}',
      '/src/wwwroot/site.css': 'p { margin: 0 }',
      '/src/Program.cs': `var app = WebApplication.Create(args);
app.UseStaticFiles();
app.MapGet("/", () => new { Greeting = app.Configuration["Greeting"] });
app.Run();
`,
    },
    build: PUBLISH,
    entrypoint: 'dotnet Shop.dll',
    get: ['/', '/site.css'],
    absent: ['/usr/share/dotnet/sdk'],
    maxMegabytes: 200,
  },
  {
    name: 'dotnet-reads-and-runs',
    files: {
      'App.csproj': project('Microsoft.NET.Sdk'),
      'Program.cs': `using System.Runtime.InteropServices;

Console.WriteLine(sqlite3_libversion_number() > 0);
System.Diagnostics.Process.Start("sha1sum", "rates/eur.txt").WaitForExit();

[DllImport("libsqlite3.so.0")]
static extern int sqlite3_libversion_number();
`,
      'rates/eur.txt': '2',
    },
    build: 'dotnet publish -o out --disable-build-servers',
    entrypoint: 'dotnet out/App.dll',
    absent: ['/app/Program.cs', '/app/obj'],
    maxMegabytes: 200,
  },
];
