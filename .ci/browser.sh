# Sourced by .ci/run. The pages are tested in headless Chromium.
if ! command -v "${CHROMIUM_PATH:-chromium}" >/dev/null; then
  apt-get update -qq &&
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends chromium fonts-dejavu-core ||
    echo 'Chromium could not be installed.' >&2
fi
