FROM debian:13-slim AS builder
RUN apt-get update && apt-get install -y --no-install-recommends shellcheck
# --compress packs programs and leaves libraries, so it pays where the program is most of the image: Haskell, Go, Rust.
RUN --mount=from=elfbundle,target=/elfbundle /elfbundle/bundle shellcheck /out --compress \
      --test-command 'echo true | shellcheck --shell sh -'

FROM scratch
COPY --from=builder /out /
ENTRYPOINT ["/usr/bin/shellcheck"]
