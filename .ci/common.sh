# Shared by run and pin. Moves to the top of the repository.
set -euo pipefail
shopt -s inherit_errexit 2>/dev/null || true
cd "$(dirname "${BASH_SOURCE[0]}")/.."
top=$PWD
unset GOWORK
library=$(GOWORK=off go list -m)

scratch=$(mktemp -d)
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT

fail() {
	echo "$*" >&2
	exit 1
}

# modules prints the folder of each module in go.work.
modules() { go list -m -f '{{.Dir}}'; }

# publish makes HEAD the main branch of the repository that as_outsider sees.
publish() {
	git init -q --bare "$scratch/origin"
	git -C "$scratch/origin" symbolic-ref HEAD refs/heads/main
	git -C "$scratch/origin" fetch -q "$top" +HEAD:refs/heads/main
}

# as_outsider runs a command without the workspace, and with this project's modules
# fetched from a local git URL. They go to a module cache of their own, so that
# nothing from an earlier run stands in for a missing commit.
as_outsider() {
	env GOWORK=off GOPRIVATE="$library" GOMODCACHE="$scratch/modules" \
		GOPROXY="file://$(go env GOMODCACHE)/cache/download,$(go env GOPROXY)" \
		GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0="url.file://$scratch/origin.insteadOf" GIT_CONFIG_VALUE_0="https://$library" \
		"$@"
}
