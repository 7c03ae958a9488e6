"""The look of the scenes, which follows the width that they have."""

from synthdash.plots.chart import HELD_OUT, OBTAINED, PALETTE, PINNED, WANTED

STYLE = f"""
:host {{ container-type: inline-size; }}
.scene {{ font-size: max(11px, min(1.5cqw, 2.6vh)); line-height: 1.3; color: #1a1a1a;
  overflow: auto hidden; }}
.top {{ display: flex; flex-wrap: wrap; column-gap: 1.5em; }}
.caption {{ flex: 1 1 24em; min-height: 4.3em; }}
.caption h2 {{ font-size: 1.15em; font-weight: bold; line-height: 1.3; margin: 0; }}
.caption p {{ margin: 0; }}
table {{ width: 100%; table-layout: fixed; border-collapse: collapse;
  font-variant-numeric: tabular-nums; }}
th, td {{ height: 1.8em; padding: 0 .35em; border: 0; border-bottom: 1px solid #ddd;
  text-align: center; white-space: nowrap; }}
thead tr:last-child > * {{ border-bottom: 2px solid #555; }}
tfoot tr:first-child > * {{ border-top: 2px solid #555; }}
.left {{ text-align: left; }} .right {{ text-align: right; }}
.edge {{ border-left: 1px solid #999; }}
.quiet {{ color: #666; font-weight: normal; }}
.small {{ font-size: .75em; padding: 0; }}
.active {{ background: #E1EFF8; }}
.changed {{ background: #FFE9A8; font-weight: bold; }}
.met {{ color: #00694D; }} .missed {{ color: #A84300; font-weight: bold; }}
.bar {{ display: block; height: .9em; background: {OBTAINED}; }}
.changed .bar {{ background: {HELD_OUT}; }}
.people {{ height: 1.25em; vertical-align: -.2em; }}
.adult {{ fill: {OBTAINED}; }} .child {{ fill: {PALETTE[2]}; }} .senior {{ fill: {PALETTE[4]}; }}
.dot {{ display: inline-block; box-sizing: border-box; width: .7em; height: .7em;
  margin-right: .14em; border-radius: 50%; background: {OBTAINED}; }}
.dot.extra {{ background: {HELD_OUT}; border-radius: 0; }}
.dot.lost {{ background: none; border: .12em solid {PINNED}; }}
.copies {{ white-space: normal; line-height: .85; }}
.copies b {{ display: inline-block; width: 1.8em; }}
.street {{ display: block; width: 100%; height: 14.5em; }}
.street text {{ font-size: 20px; text-anchor: middle; }}
.street line {{ stroke: #333; stroke-width: 2.5; }}
.street .stub {{ stroke: {PINNED}; stroke-dasharray: 5 4; }}
.street .entity {{ fill: currentColor; stroke: currentColor; stroke-width: 4; }}
.street .unlinked {{ fill: white; }}
.street .band {{ stroke: {WANTED}; stroke-width: 4; }}
.inputs {{ border-top: 2px solid #555; font-size: .9em; }}
.inputs tbody tr > * {{ height: 4em; white-space: normal; line-height: 1.15; }}
.inputs thead {{ position: absolute; width: 1px; height: 1px; overflow: hidden; opacity: 0; }}
.convergence {{ width: 22em; max-width: 100%; font-size: inherit; }}
.convergence text {{ font-size: 13px; fill: #555; stroke: white; stroke-width: 3;
  paint-order: stroke; }}
.convergence .title {{ font-weight: bold; fill: #1a1a1a; }}
.convergence .own {{ font-weight: bold; }}
.convergence .own, .convergence circle {{ fill: {OBTAINED}; }}
.convergence .grid {{ stroke: #ddd; }}
.convergence polyline {{ fill: none; stroke: #aaa; stroke-linejoin: round; }}
.convergence .so-far {{ stroke: {OBTAINED}; stroke-width: 2.2; }}
.persons, .homes, .tables {{ display: grid; gap: .3em; margin-bottom: .7em; }}
.persons {{ grid-template-columns: repeat(16, 1fr); text-align: center; white-space: nowrap; }}
.persons small {{ display: block; }} .gone {{ opacity: .25; }}
.homes {{ grid-template-columns: repeat(7, 1fr); gap: .6em; }}
.dwelling {{ box-sizing: border-box; height: 9.6em; padding: .2em .4em; border: 2px solid #777;
  border-radius: 1.2em 1.2em .2em .2em; text-align: center; white-space: nowrap; }}
.unplanned {{ border: 2px dashed #bbb; color: #888; line-height: 9em; }}
.faulty {{ border-color: {PINNED}; box-shadow: 0 0 0 2px {PINNED}; }}
.place {{ display: flex; justify-content: space-between; align-items: center; height: 1.6em;
  margin-top: .2em; padding: 0 .3em; border: 1px dashed #999; border-radius: .2em; }}
.place:has(.placed) {{ border: 1px solid #ddd; }}
.placed b {{ display: inline-block; width: 1.5em; }}
.tables {{ grid-template-columns: repeat(auto-fit, minmax(22em, 1fr)); gap: .5em 2em;
  align-items: start; margin: 0; font-size: .8em; }}
.tables th, .tables td {{ height: 1.65em; }}
.strip {{ position: relative; padding: 0; }}
.incomes tbody td, .incomes .strip svg {{ height: 2.9em; }}
.incomes tfoot .strip {{ height: 2.15em; }}
.incomes .about {{ white-space: normal; font-size: .85em; }}
.strip svg {{ display: block; width: 100%; }}
.strip > span {{ position: absolute; }}
.density {{ fill: {PALETTE[1]}; }}
.was {{ fill: none; stroke: #444; vector-effect: non-scaling-stroke; }}
.tick {{ top: .25em; transform: translateX(-50%); }}
.income {{ bottom: .1em; width: .55em; height: .55em; margin-left: -.3em; border: 1px solid white;
  border-radius: 50%; background: #1a1a1a; }}
.quartile {{ top: .1em; transform: translateX(-100%); padding-right: .25em; font-size: .78em;
  border-right: 2px solid #1a1a1a; line-height: 1.15; text-align: right; }}
@container (max-width: 900px) {{
  .scene {{ font-size: 13px; }} .caption {{ min-height: 7em; }}
  table {{ table-layout: auto; font-size: 12px; }}
  .persons {{ grid-template-columns: repeat(8, 1fr); }}
  .street text {{ font-size: 28px; }}
}}
@container (max-width: 620px) {{
  .caption {{ min-height: 9.5em; }} .convergence {{ width: 26em; }}
  col {{ width: auto !important; }} .roomy {{ display: none; }}
  th, td {{ padding: 0 .15em; white-space: normal; }} tbody th {{ white-space: nowrap; }}
  table {{ font-size: 10.5px; }} .tables table {{ font-size: 12px; }}
  .small {{ writing-mode: vertical-rl; padding: .3em 0; }}
  .homes {{ grid-template-columns: repeat(4, 1fr); gap: .3em; font-size: 11px; }}
  .dwelling, .place {{ padding-inline: .15em; }}
  .incomes th {{ width: 5.5em; white-space: normal; }}
  .quartile {{ padding-right: .1em; }} .incomes tfoot .strip {{ height: 4.2em; }}
  .quartile:nth-child(2) {{ top: 2.6em; }}
  .street {{ height: auto; }}
  .inputs {{ min-width: 58em; }} .inputs thead {{ position: static; opacity: 1; }}
}}
"""
