const TEMURIN = { JAVA_HOME: '/opt/java/openjdk', PATH: '/opt/java/openjdk/bin:/usr/local/bin:/usr/bin:/bin' };

const INVOICE = `import java.nio.file.*;
import java.time.*;
import java.util.*;

public class Main {
  public static void main(String[] args) throws Exception {
    var settings = new Properties();
    settings.load(Files.newBufferedReader(Path.of(args[0])));
    var due = Instant.EPOCH.atZone(ZoneId.of(settings.getProperty("zone")));
    System.out.println(new com.google.gson.Gson().toJson(List.of(due.toString(), System.getProperty("java.home"))));
  }
}
`;

const jarOf = (jar, folder = '.') => `javac -cp '${folder}/lib/*' -d /tmp/classes /src/Main.java
  jar --create --file ${jar} --main-class Main $(test -f /src/manifest && echo --manifest /src/manifest) -C /tmp/classes .`;

export default [
  {
    name: 'java-jar',
    env: TEMURIN,
    files: {
      '/src/Main.java': INVOICE,
      '/src/manifest': 'Class-Path: lib/gson.jar\n',
      'config/app.properties': 'zone=Asia/Tokyo\n',
    },
    build: `mkdir lib && cp -L /usr/share/java/gson.jar lib && ${jarOf('app.jar')}`,
    cmd: 'java -XX:MaxRAMPercentage=75 -jar app.jar config/app.properties',
    absent: ['/usr/lib/jvm', '/opt/java/openjdk/jmods'],
  },
  {
    name: 'java-class-path',
    env: TEMURIN,
    workdir: '/',
    files: { '/src/Main.java': INVOICE, '/etc/invoice.properties': 'zone=America/Lima\n' },
    build: `mkdir -p /opt/invoice/lib && cp -L /usr/share/java/gson.jar /opt/invoice/lib
      javac -cp '/opt/invoice/lib/*' -d /opt/invoice/classes /src/Main.java`,
    cmd: `java -cp '/opt/invoice/classes:/opt/invoice/lib/*' Main /etc/invoice.properties`,
    absent: ['/src'],
  },
  {
    name: 'java-start-script',
    env: { JAVA_HOME: TEMURIN.JAVA_HOME },
    workdir: '/',
    files: {
      '/src/Main.java': INVOICE,
      '/opt/invoice/conf/app.properties': 'zone=Europe/Oslo\n',
      '/opt/invoice/bin/invoice': `#!/bin/sh
APP_HOME=$(cd "$(dirname "$0")/.." && pwd -P)
if [ -n "$JAVA_HOME" ]; then
  JAVACMD=$JAVA_HOME/bin/java
else
  JAVACMD=java
fi
exec "$JAVACMD" $JAVA_OPTS -classpath "$APP_HOME/lib/*" Main "$APP_HOME/conf/app.properties"
`,
    },
    build: `cd /opt/invoice && mkdir lib && cp -L /usr/share/java/gson.jar lib && ${jarOf('lib/invoice.jar')}`,
    args: ['/opt/invoice/bin/invoice'],
    cmd: '/opt/invoice/bin/invoice',
    absent: ['/usr/lib/jvm'],
  },
  {
    name: 'java-fonts',
    env: TEMURIN,
    files: {
      '/src/Main.java': `import java.awt.Font;
import java.awt.image.BufferedImage;

public class Main {
  public static void main(String[] args) {
    var image = new BufferedImage(90, 30, BufferedImage.TYPE_INT_RGB);
    var canvas = image.createGraphics();
    canvas.setFont(new Font("SansSerif", Font.PLAIN, 20));
    canvas.drawString("Total", 2, 22);
    System.out.println(java.util.Arrays.hashCode(image.getRGB(0, 0, 90, 30, null, 0, 90)));
  }
}
`,
    },
    build: jarOf('chart.jar'),
    args: ['chart.jar'],
    cmd: 'java -Djava.awt.headless=true -jar chart.jar',
  },
  {
    name: 'java-jlink',
    files: {
      '/src/module-info.java': 'module clock {}\n',
      '/src/clock/Main.java': `package clock;

public class Main {
  public static void main(String[] args) {
    System.out.println(java.time.Instant.EPOCH.atZone(java.time.ZoneId.of("Asia/Tokyo")));
  }
}
`,
    },
    build: `javac -d /tmp/clock /src/module-info.java /src/clock/Main.java
      /opt/java/openjdk/bin/jlink -p /tmp/clock --add-modules clock --launcher clock=clock/clock.Main --output /opt/clock`,
    cmd: '/opt/clock/bin/clock',
    absent: ['/usr/lib/jvm', '/opt/java'],
  },
  {
    name: 'java-maven-target',
    files: {
      'pom.xml': '<project/>',
      'src/main/java/Main.java': `public class Main {
  public static void main(String[] args) throws Exception {
    javax.net.ssl.SSLContext.getDefault();
    System.out.println(new String(new byte[] {-128}, "windows-1252").codePointAt(0));
  }
}
`,
    },
    build: `javac -d target/classes src/main/java/Main.java
      jar --create --file target/app.jar --main-class Main -C target/classes .`,
    cmd: `sh -c 'exec java $JAVA_OPTS -jar target/app.jar'`,
    absent: ['/app/src', '/opt/java'],
  },
  {
    name: 'java-exploded-layers',
    env: TEMURIN,
    files: {
      '/src/Launcher.java': `package org.loader;

public class Launcher {
  public static void main(String[] args) throws Exception {
    var boot = java.nio.file.Path.of(Launcher.class.getResource("/").toURI()).resolve("BOOT-INF");
    var urls = new java.net.URL[] {boot.resolve("classes").toUri().toURL(), boot.resolve("lib/gson.jar").toUri().toURL()};
    var loader = new java.net.URLClassLoader(urls);
    System.out.println(loader.loadClass("com.google.gson.Gson") + new String(loader.getResourceAsStream("application.yml").readAllBytes()));
  }
}
`,
      'BOOT-INF/classes/application.yml': 'port: 80\n',
    },
    build: 'mkdir BOOT-INF/lib && cp -L /usr/share/java/gson.jar BOOT-INF/lib && javac -d . /src/Launcher.java',
    entrypoint: 'java org.loader.Launcher',
  },
  {
    name: 'java-reads-and-runs',
    env: TEMURIN,
    files: {
      'pom.xml': '<project/>',
      'rates/eur.txt': '2',
      'src/com/shop/Main.java': `package com.shop;

import java.nio.file.*;

public class Main {
  public static void main(String[] args) throws Exception {
    var library = Files.createTempFile("native", ".so");
    Files.write(library, Main.class.getResourceAsStream("/linux/x86_64/libstock.so").readAllBytes());
    System.load(library.toString());
    new ProcessBuilder("sha1sum", "rates/eur.txt").inheritIO().start().waitFor();
  }
}
`,
      'src/stock.c': '#include <sqlite3.h>\nint version(void) { return sqlite3_libversion_number(); }\n',
    },
    build: `mkdir -p target/classes/linux/x86_64 && javac -d target/classes src/com/shop/Main.java
      gcc -shared -fPIC -o target/classes/linux/x86_64/libstock.so src/stock.c -lsqlite3
      jar --create --file target/app.jar --main-class com.shop.Main -C target/classes .`,
    cmd: 'java -jar target/app.jar',
    absent: ['/app/src'],
  },
];
