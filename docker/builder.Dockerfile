# A builder stage with bundle and its helpers, on any Debian base: debian, rust, golang, haskell, gcc.
#   npm run build:standalone
#   docker build -f docker/builder.Dockerfile -t elfbundle-builder dist/standalone
ARG BASE=debian:13-slim
FROM ${BASE}

# Debian 12 has UPX only in backports, on the same mirror.
RUN apt-get update \
 && if ! apt-cache show upx-ucl 2>/dev/null | grep -q ^Version; then \
      mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Codename: bookworm' | head -n 1) \
      && echo "deb $mirror bookworm-backports main" >/etc/apt/sources.list.d/backports.list \
      && apt-get update; \
    fi \
 && apt-get install -y --no-install-recommends \
      binutils busybox-static ca-certificates libcap2-bin netbase strace tini upx-ucl \
 && rm -rf /var/lib/apt/lists/*

COPY bundle /usr/local/bin/elfbundle
# On a Ruby base, that name stays Bundler's.
RUN command -v bundle || ln -s elfbundle /usr/local/bin/bundle
