# Installing and building, for ./run and .ci/run. Every step may be interrupted and repeated.
# shellcheck shell=bash

build_dir="$root/build"
venv="$root/.venv"
python="$venv/bin/python"
cores=$(getconf _NPROCESSORS_ONLN)

# Progress goes to standard error, so that a command's own output can be piped.
say() { echo "==> $*" >&2; }

fail() {
  echo "error: $*" >&2
  exit 1
}

system_packages() {
  case $1 in
    core) echo g++ cmake ninja-build python3-venv libeigen3-dev libglfw3-dev libcli11-dev \
      libfmt-dev nlohmann-json3-dev libgl1 ;;
    docs) echo doxygen doxygen-awesome-css libjs-katex jsxgraph libosmesa6 ;;
    test) echo libboost-test-dev locales git make xvfb xdotool libgl1-mesa-dri \
      "$(browser_package)" ;;
    aarch64) echo g++-aarch64-linux-gnu qemu-user libboost-test-dev locales ;;
    libc++) echo clang libc++-dev libc++abi-dev locales ;;
    slim) echo debootstrap ;;
    fuzz) echo clang libclang-rt-dev ;;
  esac
}

browser_package() {
  if ! command -v chromium chromium-browser google-chrome >/dev/null; then
    if grep -qs '^ID=ubuntu' /etc/os-release; then echo chromium-browser; else echo chromium; fi
  fi
}

install_system_packages() {
  local package missing=() as_root=()
  [[ -n "$(system_packages "$1")" ]] || return 0
  if [[ "$(uname)" == Darwin ]] || ! command -v apt-get >/dev/null; then
    [[ -e "$venv/listed-$1" ]] || say "This is not Debian or Ubuntu. If a step fails, install your" \
      "system's equivalents of these, as docs/manual/install.md describes: $(system_packages "$1")"
    return
  fi
  local installed
  # shellcheck disable=SC2046
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' $(system_packages "$1") 2>/dev/null || true)
  for package in $(system_packages "$1"); do
    grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  say "Installing system packages: ${missing[*]}"
  if ((EUID != 0)); then
    command -v sudo >/dev/null || fail "There is no sudo. As root, run: apt-get install ${missing[*]}"
    as_root=(sudo)
  fi
  "${as_root[@]}" sh -c 'export DEBIAN_FRONTEND=noninteractive
    dpkg --configure -a; apt-get update -qq; apt-get install -y -q --no-install-recommends "$@"' \
    apt "${missing[@]}" >&2 || fail "Could not install them. Run: sudo apt-get install ${missing[*]}"
}

make_venv() {
  # The stamp holds the folder's path, since an environment does not survive being moved.
  [[ -x "$python" && "$(cat "$venv/made" 2>/dev/null)" == "$venv" ]] && return
  local candidate found=
  for candidate in python3 /usr/bin/python3 python3.{14,13,12,11}; do
    if "$candidate" -c 'import sys, ensurepip; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      found=$candidate
      break
    fi
  done
  [[ -n "$found" ]] || fail "MuJoCo needs Python 3.11 or later, with venv. Install it, as in:" \
    "sudo apt-get install python3.11-venv"
  say "Making a Python environment in .venv"
  "$found" -m venv --clear "$venv"
  # This makes the package that CMake lays out importable, and its command available.
  echo "$build_dir/python" >"$("$python" -c 'import site; print(site.getsitepackages()[0])')/mjreach.pth"
  ln -s "$build_dir/bin/mjreach" "$venv/bin/mjreach"
  echo "$venv" >"$venv/made"
}

install_python_packages() {
  local wanted="$root/tools/requirements/$1.txt"
  touch "$venv/listed-$1"
  [[ -f "$wanted" ]] && ! cmp -s "$wanted" "$venv/installed-$1" || return 0
  say "Installing Python packages: $(grep -v '^#' "$wanted" | tr '\n' ' ')"
  "$python" -m pip install --quiet --disable-pip-version-check -r "$wanted" >&2 ||
    fail "pip could not install them. Check the network, then run this again."
  cp "$wanted" "$venv/installed-$1"
}

set_up() {
  local group
  for group in "$@"; do
    install_system_packages "$group"
    make_venv
    install_python_packages "$group"
  done
  # Tests and docs join the build once their packages are there, so a new group configures again.
  for group in "$@"; do
    [[ $group != test && $group != docs ]] || grep -qsx "$group" "$venv/groups" || echo "$group" >>"$venv/groups"
  done
}

configure() {
  local options=(-DMJREACH_PYTHON="$python" -DMJREACH_WERROR="${MJREACH_WERROR:-OFF}" -DMJREACH_LESSONS=ON)
  local stamp
  stamp="$root ${options[*]} $(cat "$venv/groups" "$venv/installed-core" 2>/dev/null || true)"
  [[ "$(cat "$build_dir/configured" 2>/dev/null)" == "$stamp" ]] && return
  say "Configuring"
  if [[ -f "$build_dir/CMakeCache.txt" ]] && ! grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$build_dir/CMakeCache.txt"; then
    rm -r "$build_dir/CMakeCache.txt" "$build_dir/CMakeFiles"  # The checkout has been moved.
  fi
  if [[ ! -f "$build_dir/CMakeCache.txt" ]] && command -v ninja >/dev/null; then options+=(-G Ninja); fi
  cmake -S "$root" -B "$build_dir" --log-level=ERROR "${options[@]}" >/dev/null
  echo "$stamp" >"$build_dir/configured"
}

build() {
  configure
  [[ -e "$build_dir/bin/mjreach" || -e "$build_dir/lib/libmjreach.so" ]] ||
    say "Building. The first time takes a few minutes."
  {
    # `learn` may be building a checker. It takes the same lock, and macOS has no flock command.
    "$python" -c 'import fcntl; fcntl.flock(9, fcntl.LOCK_EX)'
    cmake --build "$build_dir" --parallel "$cores" --target "$@"
  } 9>>"$build_dir/.lock" 2>&1 | { grep --line-buffered -Ev 'no work to do|Re-checking globbed' || true; } >&2
}
