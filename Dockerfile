# elfbundle with all that it needs, for any builder to mount:
#   docker build -t elfbundle .
#   RUN --mount=from=elfbundle,target=/elfbundle /elfbundle/bundle /usr/bin/jq /out --test
FROM node:24-trixie-slim AS build
RUN apt-get update && apt-get install -y --no-install-recommends \
      binutils busybox-static gcc libc6-dev libcap2-bin strace tini upx-ucl
WORKDIR /src
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build:standalone

# A shell and a /tmp let the image be a stage of its own too, which reads the builder through --root.
WORKDIR /src/dist/portable
RUN mkdir bin && mkdir -m 1777 tmp \
 && for applet in $(tools/busybox --list); do ln -s ../tools/busybox "bin/$applet"; done \
 && ln -s ../bundle bin/bundle && ln -s ../bundle bin/elfbundle

FROM scratch
COPY --from=build /src/dist/portable /
ENTRYPOINT ["/bundle"]
