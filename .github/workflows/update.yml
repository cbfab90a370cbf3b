name: Update the estimates

on:
  schedule:
    - cron: "15 4 15 3 *" # 15 March, when last year's late reports are in
  workflow_dispatch:
    inputs:
      accept_changes:
        description: Publish although the data shrank or moved much
        type: boolean
        default: false

permissions:
  contents: write
  pull-requests: write

concurrency: update

jobs:
  update:
    runs-on: ubuntu-latest
    env:
      STUDIES: malaysia belgium
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Download and compute
        env:
          ACCEPT: ${{ inputs.accept_changes && '--accept-changes' || '' }}
        run: |
          read -ra arguments <<<"$STUDIES $ACCEPT"
          ./run update "${arguments[@]}"
      # One study's failure must not hold back the others, so the next steps run after it too.
      - name: Open a pull request
        if: ${{ !cancelled() }}
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          mkdir -p changes config/locks
          for study in $STUDIES; do
            [ -f "results/$study/changes.md" ] || continue
            ./run pack "$study"
            [ -n "$(git status --porcelain "config/locks/$study.json")" ] || continue
            tee "changes/$study.md" <"results/$study/changes.md" >>"$RUNNER_TEMP/body.md"
          done
          [ -f "$RUNNER_TEMP/body.md" ] || exit 0
          git switch --create "update-$GITHUB_RUN_ID-$GITHUB_RUN_ATTEMPT"
          git add config/locks changes
          git -c user.name="github-actions[bot]" -c user.email="41898282+github-actions[bot]@users.noreply.github.com" \
            commit --message "Update the estimates"
          git push --set-upstream origin HEAD
          gh pr create --title "Update the estimates" --body-file "$RUNNER_TEMP/body.md"
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: results-and-raw-files
          path: archives
