#!/usr/bin/env bash
# Gradescope runs this once, to build the image. zgrade itself is already in source/.
set -euo pipefail
export DEBIAN_FRONTEND=noninteractive

apt-get update
python=python3
if ! python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    # Ubuntu 22.04, the default image, has Python 3.10.
    apt-get install -y software-properties-common gpg-agent
    add-apt-repository -y ppa:deadsnakes/ppa
    apt-get update
    python=python3.12
fi
apt-get install -y "$python" "$python-venv"

"$python" -m venv /opt/zgrade
/opt/zgrade/bin/python -m pip install --no-cache-dir -r /autograder/source/requirements.txt

# If anything is missing, fail now and not at the first submission.
PYTHONPATH=/autograder/source /opt/zgrade/bin/python -P -c 'import zgrade.lms.exports.autograder'
