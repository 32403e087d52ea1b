FROM node:24-bookworm-slim AS build
WORKDIR /opt/mockforge
COPY package.json package-lock.json .npmrc ./
# Bundling runs no native module, so sqlite3 is compiled only in the next stage.
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY nest-cli.json tsconfig.json ./
COPY scripts scripts
COPY libs libs
COPY apps apps
RUN npm run build

FROM node:24-bookworm-slim AS dependencies
RUN apt-get update \
  && apt-get install -y --no-install-recommends python3 make g++ \
  && rm -rf /var/lib/apt/lists/*
WORKDIR /opt/mockforge
COPY package.json package-lock.json .npmrc ./
# `prepare` is the build, which has its own stage. sqlite3 is compiled against this image's headers and C library,
# because a prebuilt binary may need a newer one. Of its build folder only the binary is needed afterwards.
RUN npm pkg delete scripts.prepare \
  && npm_config_build_from_source=true npm_config_nodedir=/usr/local JOBS=max npm ci --omit=dev --no-audit --no-fund \
  && find node_modules/sqlite3/build node_modules/sqlite3/deps -type f ! -path '*/build/Release/node_sqlite3.node' -delete \
  && node -e "require('sqlite3')"

FROM node:24-bookworm-slim
COPY --from=dependencies /opt/mockforge/node_modules /opt/mockforge/node_modules
COPY --from=build /opt/mockforge/dist /opt/mockforge/dist
COPY package.json LICENSE /opt/mockforge/
COPY --chown=node:node config /config
# A new named volume takes the owner of the folder that it covers.
RUN ln -s /opt/mockforge/dist/mockforge.js /usr/local/bin/mockforge \
  && install -d -o node -g node /data /keys
ENV NODE_ENV=production \
  MOCKFORGE_HOST=0.0.0.0 \
  MOCKFORGE_ADMIN_HOST=0.0.0.0 \
  MOCKFORGE_DATA_DIR=/data
# The user `node`, by number: Kubernetes cannot tell that a name is not root.
USER 1000:1000
# `serve` reads the mockforge.yaml of its working directory, so a mount here replaces the demo.
WORKDIR /config
VOLUME /data
EXPOSE 3000 3001 9080 50051
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.MOCKFORGE_ADMIN_PORT || 9080}/health/ready`).then((answer) => process.exit(answer.ok ? 0 : 1), () => process.exit(1))"]
# No shell stands in between, so SIGTERM reaches the server.
CMD ["mockforge", "serve"]
