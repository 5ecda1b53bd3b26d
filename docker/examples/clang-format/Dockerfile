ARG BUILDER=elfbundle-builder
FROM ${BUILDER} AS builder
RUN apt-get update && apt-get install -y --no-install-recommends clang-format
RUN bundle clang-format /out --install-to /bin/ --compress \
      --test --test-stdin 'int main(  ){ }' --test-stdout 'int main() {}'

FROM scratch
COPY --from=builder /out /
ENTRYPOINT ["/bin/clang-format"]
