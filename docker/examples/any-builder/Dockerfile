# elfbundle in a stage of its own reads the builder as a folder, so that may be built for another CPU, or have no shell.
ARG BASE=alpine
ARG TOOL=elfbundle
FROM ${BASE} AS builder

FROM ${TOOL} AS bundler
ARG PROGRAM=/usr/bin/getent
RUN --mount=type=bind,from=builder,target=/builder bundle --root /builder "$PROGRAM" /out --install-to /app

FROM scratch
COPY --from=bundler /out /
ENTRYPOINT ["/app"]
