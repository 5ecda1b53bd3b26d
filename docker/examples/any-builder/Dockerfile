# The builder needs nothing of ours: it may be Alpine, Fedora, or built for another CPU.
ARG BASE=alpine
ARG TOOL=elfbundle
FROM ${BASE} AS builder

FROM ${TOOL} AS bundler
ARG PROGRAM=/usr/bin/getent
RUN --mount=type=bind,from=builder,target=/builder bundle --root /builder "$PROGRAM" /out --install-to /app

FROM scratch
COPY --from=bundler /out /
ENTRYPOINT ["/app"]
