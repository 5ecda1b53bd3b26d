FROM debian:13-slim AS builder
RUN apt-get update && apt-get install -y --no-install-recommends jq
RUN --mount=from=elfbundle,target=/elfbundle /elfbundle/bundle /usr/bin/jq /out --test

FROM scratch
COPY --from=builder /out /
ENTRYPOINT ["/usr/bin/jq"]
