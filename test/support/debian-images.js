import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { debianBuildah } from './debian.js';
import { freePort } from './ports.js';

export const PORTS = { nginx: await freePort(), python: await freePort(), redis: await freePort() };

const install = (name) => `RUN apt-get update && apt-get install -y --no-install-recommends ${name}`;

const DOCKERFILES = {
  nginx: `${install('nginx-light')}
RUN rm /var/www/html/* && echo hello >/var/www/html/index.html && ln -sf /dev/stdout /var/log/nginx/access.log \\
 && sed -i '/\\[::\\]/d; s/listen 80/listen 127.0.0.1:${PORTS.nginx}/' /etc/nginx/sites-available/default
EXPOSE ${PORTS.nginx}
STOPSIGNAL SIGQUIT
CMD ["nginx", "-g", "daemon off;"]`,

  python: `${install('python3')}
RUN useradd -m -u 1000 app && mkdir /app && touch /app/deleted \\
 && printf '#!/bin/sh\\nset -e\\nmkdir -p "$HOME/state"\\nexec "$@"\\n' | install /dev/stdin /usr/local/bin/entrypoint.sh
COPY --chown=1000:1000 server.py /app/
RUN rm -r /app/deleted /usr/share/doc/*
ENV HOST=127.0.0.1 PORT=${PORTS.python} HOME=/home/app
LABEL team=example
USER app
WORKDIR /app
EXPOSE ${PORTS.python}
ENTRYPOINT ["entrypoint.sh"]
CMD ["python3", "server.py"]`,

  redis: `${install('redis-server')}
VOLUME /data
WORKDIR /data
EXPOSE ${PORTS.redis}
CMD ["redis-server", "--bind", "127.0.0.1", "--port", "${PORTS.redis}"]`,
};

/** Builds ordinary Debian images of three servers, Python's with a layer for each step, and returns their references. */
export async function debianImages(folder, variant = 'debootstrap') {
  const { buildah, build } = await debianBuildah(folder, variant);
  const context = `${folder}/context`;
  mkdirSync(context);
  writeFileSync(
    `${context}/server.py`,
    readFileSync(new URL('../../docker/examples/python/server.py', import.meta.url)),
  );
  const images = {};
  for (const [name, steps] of Object.entries(DOCKERFILES)) {
    writeFileSync(`${context}/Dockerfile`, `FROM debian\n${steps}\n`);
    await build(name, `--layers=${name === 'python'}`, context);
    images[name] = `oci:${folder}/${name}:v`;
    await buildah('push', '--disable-compression', name, images[name]);
  }
  return images;
}
