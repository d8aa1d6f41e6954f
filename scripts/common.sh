# shellcheck shell=bash
# What the scripts share. Set-up talks on stderr only, so that stdout stays the command's own.
set -euo pipefail

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
TARGET=${CARGO_TARGET_DIR:-$ROOT/target}
export ROOT TARGET

need() {
  command -v "$1" >/dev/null || { echo "error: $1 is not on PATH; install $2 first" >&2; exit 2; }
}

# forge, anvil, solc and the peers all come from npm. Installs again only when the lock file changes.
install_node_modules() {
  need npm "Node.js 20 or later"
  local installed=$ROOT/node_modules/.installed-lock.json
  cmp -s "$ROOT/package-lock.json" "$installed" && return
  (cd "$ROOT" && npm ci --ignore-scripts --no-audit --no-fund >&2)
  cp "$ROOT/package-lock.json" "$installed"
}

# Installs a cargo subcommand under the target folder, and puts it on PATH.
install_cargo_tool() {
  need cargo Rust
  local tools=$TARGET/tools/$1-$2
  [ -x "$tools/bin/$1" ] || cargo install --locked --debug --root "$tools" "$1@$2" >&2
  export PATH=$tools/bin:$PATH
}

# The real binary of forge or anvil. npm's launcher for them exits 0 whatever the tool's status was.
foundry_binary() {
  local binary
  for binary in "$ROOT"/node_modules/@foundry-rs/"$1"-*/bin/"$1"; do
    [ -x "$binary" ] && echo "$binary" && return
  done
  echo "error: npm has no $1 binary for this platform" >&2
  exit 2
}
