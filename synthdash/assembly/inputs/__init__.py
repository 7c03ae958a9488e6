"""From named DataFrames to tables that share their codes.

`sources` sorts the tables by what they hold. `coding` turns them into `tables` of codes, with
common classes of `ages`. `compositions` lists the ways to make up a household, `member_limits` says
who may take each place, and `couples` how partners' ages go together.
"""
