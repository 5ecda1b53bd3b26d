ARG BUILDER=elfbundle-builder
FROM ${BUILDER} AS builder
RUN apt-get update && apt-get install -y --no-install-recommends jq
RUN bundle /usr/bin/jq /out --test-command 'jq -n 1+1' --test-stdout 2

FROM scratch
COPY --from=builder /out /
ENTRYPOINT ["/usr/bin/jq"]
