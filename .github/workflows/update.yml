name: Update the estimates

on:
  schedule:
    - cron: "15 4 15 3 *" # 15 March, when last year's late reports are in
    - cron: "43 5 3,18 * *" # only to keep the schedule enabled
  workflow_dispatch:
    inputs:
      accept_changes:
        description: Publish although the data shrank or moved much
        type: boolean
        default: false

jobs:
  # GitHub disables the schedules of a public repository after 60 days without activity.
  stay-enabled:
    if: ${{ github.event.schedule == '43 5 3,18 * *' }}
    runs-on: ubuntu-latest
    permissions:
      actions: write
    steps:
      - env:
          GH_TOKEN: ${{ github.token }}
        run: gh api --method PUT "repos/$GITHUB_REPOSITORY/actions/workflows/update.yml/enable"

  update:
    if: ${{ github.event.schedule != '43 5 3,18 * *' }}
    runs-on: ubuntu-latest
    concurrency: update
    permissions:
      contents: write
      pull-requests: write
    env:
      STUDIES: malaysia belgium
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      # With --strict the job also fails, and so notifies, if results were published that a person must look at.
      - name: Download and compute
        env:
          ACCEPT: ${{ inputs.accept_changes && '--accept-changes' || '' }}
        run: |
          read -ra arguments <<<"$STUDIES $ACCEPT"
          ./run update --strict "${arguments[@]}"
      # One study's failure must not hold back the others, so the next steps run after it too.
      - name: Say what needs attention
        if: ${{ !cancelled() && hashFiles('last-update.json') != '' }}
        run: |
          jq --raw-output '
            if .needs_attention then "## A person must look" else "## Nothing needs attention" end,
            (.studies | to_entries[] | "- \(.key): \(.value.status)", "  - \(.value.reasons[])"), ""
          ' last-update.json | tee --append "$GITHUB_STEP_SUMMARY" "$RUNNER_TEMP/body.md"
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
          [ -n "$(git status --porcelain config/locks)" ] || exit 0
          git switch --create "update-$GITHUB_RUN_ID-$GITHUB_RUN_ATTEMPT"
          git add config/locks changes
          git -c user.name="github-actions[bot]" -c user.email="41898282+github-actions[bot]@users.noreply.github.com" \
            commit --message "Update the estimates"
          git push --set-upstream origin HEAD
          gh pr create --title "Update the estimates" --body-file "$RUNNER_TEMP/body.md"
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: results-and-raw-files
          path: |
            archives
            last-update.json
